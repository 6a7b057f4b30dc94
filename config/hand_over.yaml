# Goes on top of race.yaml, with a model: a network that proves to fit the car is handed it, and may drift.
# It then keeps only the car's centre on the track. The weights are those of network_race.yaml.
/**:
  ros__parameters:
    dynamics: hybrid
    hand_over: true
    steering_std: 0.25
    throttle_std: 0.3
    noise_correlation: 0.85
    smoothing: true
    speed_weight: 1.0
    progress_weight: 40.0
    track_weight: 20.0
    slip_weight: 600.0
    track_threshold: 0.85
    edge_weight: 500.0
    edge_value: 0.8
    adapt_model: true
    margin_error: 2.5
    margin_track_weight: 330.0
    margin_width: 0.42
    margin_slip: 0.54
    margin_speed: 0.25
