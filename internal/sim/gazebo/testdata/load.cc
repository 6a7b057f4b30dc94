// Usage: load MODELS FILE. Loads a model or a world with sdformat, and describes the car in it.
#include <cmath>
#include <cstdio>
#include <iostream>

#include <sdf/Link.hh>
#include <sdf/Model.hh>
#include <sdf/ParserConfig.hh>
#include <sdf/Root.hh>
#include <sdf/World.hh>

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  sdf::ParserConfig config;
  config.AddURIPath("model://", argv[1]);
  config.SetWarningsPolicy(sdf::EnforcementPolicy::ERR);
  config.SetUnrecognizedElementsPolicy(sdf::EnforcementPolicy::ERR);
  sdf::Root root;
  const sdf::Errors errors = root.Load(argv[2], config);
  for (const sdf::Error &error : errors) std::cerr << error << "\n";
  if (!errors.empty()) return 1;

  const sdf::Model *car = root.WorldCount() ? root.WorldByIndex(0)->ModelByName("autorally") : root.Model();
  if (!car) return 1;
  ignition::math::Inertiald whole;
  for (uint64_t i = 0; i < car->LinkCount(); i++) {
    const sdf::Link *link = car->LinkByIndex(i);
    const ignition::math::Inertiald part(link->Inertial().MassMatrix(), link->RawPose() * link->Inertial().Pose());
    whole = i ? whole + part : part;
  }
  const auto centre = whole.Pose().Pos().Abs();
  const auto front = car->LinkByName("front_left_wheel")->RawPose().Pos();
  const auto rear = car->LinkByName("rear_right_wheel")->RawPose().Pos();
  std::printf("%.1f kg, centre of mass %.2f %.2f %.2f m, yaw inertia %.1f kg m2, axles at %.2f and %.2f m, track %.2f m\n",
              whole.MassMatrix().Mass(), centre.X(), centre.Y(), centre.Z(), whole.Moi()(2, 2), front.X(), rear.X(),
              front.Y() - rear.Y());
}
