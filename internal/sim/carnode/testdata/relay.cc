// Gazebo's half of a stand-in for ros_gz_bridge. Each argument is TYPE=TOPIC.
// A message is one line: its topic, and then its numbers. Sensors go to standard output, and commands come from standard input.
#include <gz/msgs/clock.pb.h>
#include <gz/msgs/double.pb.h>
#include <gz/msgs/imu.pb.h>
#include <gz/msgs/odometry.pb.h>

#include <functional>
#include <gz/transport/Node.hh>
#include <iostream>
#include <map>
#include <mutex>
#include <string>

namespace {

std::ostream &operator<<(std::ostream &out, const gz::msgs::Time &t) { return out << ' ' << t.sec() << ' ' << t.nsec(); }

std::ostream &operator<<(std::ostream &out, const gz::msgs::Vector3d &v) { return out << ' ' << v.x() << ' ' << v.y() << ' ' << v.z(); }

std::ostream &operator<<(std::ostream &out, const gz::msgs::Quaternion &q) {
  return out << ' ' << q.x() << ' ' << q.y() << ' ' << q.z() << ' ' << q.w();
}

std::ostream &operator<<(std::ostream &out, const gz::msgs::Clock &m) { return out << m.sim(); }

std::ostream &operator<<(std::ostream &out, const gz::msgs::Odometry &m) {
  return out << m.header().stamp() << m.pose().position() << m.pose().orientation() << m.twist().linear() << m.twist().angular();
}

std::ostream &operator<<(std::ostream &out, const gz::msgs::IMU &m) {
  return out << m.header().stamp() << m.orientation() << m.angular_velocity() << m.linear_acceleration();
}

std::mutex printing;

template <typename Message>
bool print(gz::transport::Node &node, const std::string &topic) {
  std::function<void(const Message &)> callback = [topic](const Message &m) {
    const std::lock_guard lock(printing);
    std::cout << topic << m << std::endl;
  };
  return node.Subscribe(topic, callback);
}

}  // namespace

int main(int argc, char **argv) {
  std::cin.tie(nullptr);
  std::cout.precision(17);
  gz::transport::Node node;
  std::map<std::string, gz::transport::Node::Publisher> joints;
  for (int i = 1; i < argc; i++) {
    const std::string argument = argv[i], type = argument.substr(0, argument.find('=')), topic = argument.substr(type.size() + 1);
    const bool relayed = (type == "gz.msgs.Clock" && print<gz::msgs::Clock>(node, topic)) ||
                         (type == "gz.msgs.Odometry" && print<gz::msgs::Odometry>(node, topic)) ||
                         (type == "gz.msgs.IMU" && print<gz::msgs::IMU>(node, topic)) ||
                         (type == "gz.msgs.Double" && (joints[topic] = node.Advertise<gz::msgs::Double>(topic)));
    if (!relayed) {
      std::cerr << "cannot relay " << argument << '\n';
      return 1;
    }
  }
  std::string topic;
  for (double value = 0; std::cin >> topic >> value;) {
    gz::msgs::Double m;
    m.set_data(value);
    joints.at(topic).Publish(m);
  }
}
