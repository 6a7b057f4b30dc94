// Usage: peer DOMAIN X Y. It serializes with Fast CDR, and also asks for a
// parameter to be set, as the Fast DDS RMW would.
#include <array>
#include <cstdio>
#include <functional>
#include <thread>

#include <fastcdr/Cdr.h>
#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/publisher/DataWriter.hpp>
#include <fastdds/dds/publisher/Publisher.hpp>
#include <fastdds/dds/subscriber/DataReader.hpp>
#include <fastdds/dds/subscriber/SampleInfo.hpp>
#include <fastdds/dds/subscriber/Subscriber.hpp>
#include <fastdds/rtps/transport/UDPv4TransportDescriptor.h>
#include <fastrtps/utils/IPLocator.h>

using namespace eprosima::fastdds::dds;
using eprosima::fastcdr::Cdr;
using eprosima::fastcdr::FastBuffer;
namespace rtps = eprosima::fastrtps::rtps;

// A sample is the function that writes or reads its fields.
using Fields = std::function<void(Cdr &)>;

struct Type : TopicDataType {
  explicit Type(const char *name) {
    setName(name);
    m_typeSize = 1024;
    m_isGetKeyDefined = false;
    auto_fill_type_object(false);
    auto_fill_type_information(false);
  }
  bool serialize(void *sample, rtps::SerializedPayload_t *payload) override {
    FastBuffer buffer(reinterpret_cast<char *>(payload->data), payload->max_size);
    Cdr cdr(buffer, Cdr::DEFAULT_ENDIAN, Cdr::DDS_CDR);
    cdr.serialize_encapsulation();
    (*static_cast<Fields *>(sample))(cdr);
    payload->length = cdr.getSerializedDataLength();
    return true;
  }
  bool deserialize(rtps::SerializedPayload_t *payload, void *sample) override {
    FastBuffer buffer(reinterpret_cast<char *>(payload->data), payload->length);
    Cdr cdr(buffer, Cdr::DEFAULT_ENDIAN, Cdr::DDS_CDR);
    cdr.read_encapsulation();
    (*static_cast<Fields *>(sample))(cdr);
    return true;
  }
  std::function<uint32_t()> getSerializedSizeProvider(void *) override {
    return [] { return 1024; };
  }
  void *createData() override { return new Fields; }
  void deleteData(void *sample) override { delete static_cast<Fields *>(sample); }
  bool getKey(void *, rtps::InstanceHandle_t *, bool) override { return false; }
};

// Unicast on the loopback interface alone.
static DomainParticipantQos loopback() {
  DomainParticipantQos qos;
  auto udp = std::make_shared<eprosima::fastdds::rtps::UDPv4TransportDescriptor>();
  udp->interfaceWhiteList = {"127.0.0.1"};
  qos.transport().use_builtin_transports = false;
  qos.transport().user_transports = {udp};
  rtps::Locator_t localhost;
  rtps::IPLocator::setIPv4(localhost, "127.0.0.1");
  qos.wire_protocol().builtin.metatrafficUnicastLocatorList.push_back(localhost);
  qos.wire_protocol().builtin.initialPeersList.push_back(localhost);
  return qos;
}

int main(int, char **argv) {
  auto *participant = DomainParticipantFactory::get_instance()->create_participant(std::stoi(argv[1]), loopback());
  auto topic = [&](const char *name, const char *type) {
    TypeSupport(new Type(type)).register_type(participant);
    return participant->create_topic(name, type, TOPIC_QOS_DEFAULT);
  };
  auto writer = [&](const char *name, const char *type) {
    return participant->create_publisher(PUBLISHER_QOS_DEFAULT)->create_datawriter(topic(name, type), DATAWRITER_QOS_DEFAULT);
  };
  auto *poses = writer("rt/pose_estimate", "nav_msgs::msg::dds_::Odometry_");
  auto *clock = writer("rt/clock", "rosgraph_msgs::msg::dds_::Clock_");
  auto *requests = writer("rq/dmdmpc/set_parametersRequest", "rcl_interfaces::srv::dds_::SetParameters_Request_");
  DataReaderQos reliable;
  reliable.reliability().kind = RELIABLE_RELIABILITY_QOS;
  auto *commands = participant->create_subscriber(SUBSCRIBER_QOS_DEFAULT)
                       ->create_datareader(topic("rt/mppi_controller/chassisCommand", "autorally_msgs::msg::dds_::ChassisCommand_"), reliable);

  Fields print = [](Cdr &cdr) {
    uint32_t sec, nanosec;
    std::string frame, sender;
    double throttle, steering, front_brake;
    cdr >> sec >> nanosec >> frame >> sender >> throttle >> steering >> front_brake;
    std::printf("%s throttle %.2f steering %.2f front_brake %.2f\n", sender.c_str(), throttle, steering, front_brake);
    std::fflush(stdout);
  };
  Fields set_lambda = [](Cdr &cdr) {
    cdr << 1u << std::string("lambda") << uint8_t{3} << false << int64_t{0} << 2.5 << std::string() << std::array<uint32_t, 5>{};
  };
  for (uint32_t tick = 0; tick < 6000; tick++) {
    Fields stamp = [&](Cdr &cdr) { cdr << tick / 50 << tick % 50 * 20000000; };
    Fields pose = [&](Cdr &cdr) {
      stamp(cdr);
      cdr << std::string("odom") << std::string("base_link");
      cdr << std::array<double, 7>{std::stod(argv[2]), std::stod(argv[3]), 0, 0, 0, 0, 1} << std::array<double, 36 + 6 + 36>{};
    };
    poses->write(&pose);
    clock->write(&stamp);
    if (tick % 25 == 0) {
      requests->write(&set_lambda);
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    SampleInfo info;
    commands->take_next_sample(&print, &info);
  }
  return 1;
}
