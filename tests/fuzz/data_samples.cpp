// Samples of the files that hold measurements, settings and models.

#include <fmt/format.h>

#include <cstdint>

#include "fuzz/readers.hpp"
#include "io/dynamics/dynamics_file.hpp"
#include "prediction/lstm_coding.hpp"
#include "support/cloud_forms.hpp"
#include "wayfield/io/model_files.hpp"

namespace wayfield::testing::samples {
namespace {

/// The smallest network that a predictor takes.
std::string small_weights() {
  std::string header = R"({"__metadata__":{"format":"wayfield-predictor","format_version":"1"})";
  std::size_t size = 0;
  const auto add = [&](const std::string& name, const std::vector<int>& shape) {
    const std::size_t begin = size;
    size += sizeof(float) * shape[0] * (shape.size() > 1 ? shape[1] : 1);
    header += fmt::format(",\n\"{}\":{{\"dtype\":\"F32\",\"shape\":[{}],\"data_offsets\":[{},{}]}}",
                          name, fmt::join(shape, ","), begin, size);
  };
  for (const auto& [name, rows, columns] : {std::tuple{"lstm0", 4, lstm::kFeatures + 1},
                                            {"dense", 1, 1},
                                            {"output", lstm::kOutputs, 1}}) {
    add(std::string(name) + ".weight", {rows, columns});
    add(std::string(name) + ".bias", {rows});
  }
  header += '}' + std::string(40, ' ');  // Room for a change that leaves the length as it is.
  return raw_bytes(std::uint64_t{header.size()}) + header + std::string(size + 40, '\1');
}

}  // namespace

std::vector<std::string> clouds() {
  std::vector<std::string> all;
  for (auto [name, content] : cloud_forms()) {
    if (name == "kitti.bin") content.replace(0, 3, "BIN");
    if (!name.ends_with(".pcd.bin")) all.push_back(content);
  }
  std::string nuscenes;
  for (int beam = 0; beam < 8; ++beam) nuscenes += raw_bytes(1.0F, 2.0F, 3.0F, 9.0F, 1.0F * beam);
  all.push_back(nuscenes.replace(0, 3, "BIN"));
  all.push_back(pcd_of(kFloatLayout, 2, "ascii", "500000.1 5400000.2 3\nnan nan nan\n"));
  all.push_back(pcd_of("FIELDS x y z t", 3, "ascii", "1 2 3 0\n1 2 3 40\n1 2 3 100\n"));
  return all;
}

std::vector<std::string> laser_logs() {
  const std::string flaser = "FLASER 3 1.5 81.91 2 4 5 0.1 4 5 0.1 10.5 host 0.5\n";
  const std::string beams = " 0 -1.5 3 0.1 30 0.01 0 3 1 inf 2 2 7 8 ";
  return {
      "# CARMEN Logfile\nPARAM robot_width 0.5 0 host 0\nPARAM laser_front_laser_fov 100\n"
      "PARAM laser_front_laser_resolution 0.5\nPARAM robot_frontlaser_offset 0.2\n" +
          flaser + "RLASER 2 1 1 0 0 0 0 0 0\n" + flaser,
      "ROBOTLASER1" + beams + "1.2 2 0 1 2 0 0.5 0 0.3 0.3 1e6 10.5 host 0.5\n",
      "RAWLASER1" + beams + "1 host 1\nODOM 1 2 3 0 0 0 1 host 1\nRAWLASER1" + beams + "\n"};
}

std::vector<std::string> poses() {
  return {"1 0 0 5 0 1 0 6 0 0 1 7\n0 -1 0 5 1 0 0 6 0 0 1 7\n",
          "# timestamp tx ty tz qx qy qz qw\n1.5 1 2 3 0 0 0 1\n1.6 1 2 3 0 0 0.6 0.8\n",
          "1 2 3 0 0 0 1\n2 2 3 0 0.6 0 0.8\n",
          "Run 2\nX;Y;Z;Roll;Pitch;Yaw\nm;m;m;deg;deg;deg\n1,5;2;3;0;0;90\n",
          "x (m) y (m) yaw (rad)\n1 2 3\n",
          "deg\f0,1,2,3,0,0,90\n1,1,2,3,0,0,91\n",
          "calib\fP0: 1 2 3\nTr: 0 -1 0 0.1 0 0 -1 0 1 0 0 0.2\n"};
}

std::vector<std::string> config() {
  return {
      "format_version: 1\nplanner: field\nvehicle:\n  preset: racer\n  mass: 4.5\nfield.steps: "
      "20\n",
      "vehicle.width\f1.5\f---\nlstm: {weights: \"a\\tb.safetensors\"}\nrisk: {learn: off, model: "
      "''}\n",
      "sim: &a\n  actuator_delay: 0.1\nvehicle:\n  <<: *a\n  ? length\n  : !!float 4\nsense: >-\n  "
      "lidar\n"};
}

std::vector<std::string> drive_logs() {
  std::string plain = "t,vx,vy,yaw_rate,steer,accel\n";
  std::string posed = "Lap 1\nTime;Speed;x;y;Yaw;steer_cmd;accel_cmd\nms;km/h;m;m;deg;rad;g\n";
  std::string bare = "time=1,speed=2:mph,lateral_speed=3,yaw_rate=4:-deg/s,steer=5:0.1\f";
  for (int i = 0; i < 8; ++i) {
    plain += fmt::format("0.{},10,{},0.1,0.03,0\n", i, i == 5 ? "NaN" : "0");
    posed += fmt::format("{};36;{},5;0;0;0;0,1\n", 100 * i, i);
    bare += fmt::format("12:30:05.{} 20 0 -6 0.3\n", i);
  }
  return {plain, posed, bare};
}

std::vector<std::string> models() {
  LearnedDynamics model({}, 0.1);
  for (const double speed : {5.0, 15.0})
    model.learn(model.input_of({.speed = speed}, {}), {0.1, 0.0, 0.02});
  return {dynamics_yaml(model), small_weights()};
}

}  // namespace wayfield::testing::samples
