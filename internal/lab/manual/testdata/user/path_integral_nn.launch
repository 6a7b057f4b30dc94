<launch>
  <node pkg="autorally_control" type="path_integral_nn" name="mppi">
    <param name="hz" value="50"/>
    <param name="num_timesteps" value="60"/>
    <param name="desired_speed" value="4"/>
  </node>
</launch>
