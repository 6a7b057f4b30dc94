# docker build -t dmdmpc .
# docker buildx build --platform linux/amd64,linux/arm64 -t dmdmpc .
# docker run --rm -it dmdmpc ros2 launch dmdmpc sim.launch.py
ARG ROS_DISTRO=humble
FROM ros:${ROS_DISTRO}-ros-base

RUN apt-get update \
    && apt-get install -y --no-install-recommends ros-${ROS_DISTRO}-cyclonedds ros-${ROS_DISTRO}-ackermann-msgs \
        ros-${ROS_DISTRO}-rosbag2-storage-mcap \
    && rm -rf /var/lib/apt/lists/*
COPY --from=golang:1.26 /usr/local/go /usr/local/go

COPY . /ws/src/dmdmpc
WORKDIR /ws
RUN . /opt/ros/${ROS_DISTRO}/setup.sh && make -C src/dmdmpc build && colcon build

ENTRYPOINT ["bash", "-c", "source /ws/install/setup.bash && exec \"$@\"", "--"]
CMD ["make", "-C", "src/dmdmpc", "demo"]
