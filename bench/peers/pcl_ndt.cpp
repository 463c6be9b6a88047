// PCL's NDT on KITTI files. Usage: pcl_ndt LEAF STEP EPSILON < JOBS
// It reads and answers jobs as bench/localization_bench.cpp does. bench/compare_localization.py
// builds it, where PCL is installed.

#include <pcl/filters/voxel_grid.h>
#include <pcl/point_types.h>
#include <pcl/registration/ndt.h>

#include <array>
#include <cstdio>
#include <ctime>
#include <fstream>
#include <iomanip>
#include <iostream>

using Cloud = pcl::PointCloud<pcl::PointXYZ>;

Cloud::Ptr read_kitti(const std::string& path) {
  auto cloud = std::make_shared<Cloud>();
  std::ifstream file(path, std::ios::binary);
  for (std::array<float, 4> p; file.read(reinterpret_cast<char*>(p.data()), sizeof p);) {
    cloud->push_back({p[0], p[1], p[2]});
  }
  return cloud;
}

double cpu_ms() { return 1e3 * std::clock() / CLOCKS_PER_SEC; }

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  for (std::string map, scan; std::cin >> std::quoted(map) >> std::quoted(scan);) {
    Eigen::Matrix4f pose = Eigen::Matrix4f::Identity();
    for (int i = 0; i < 12; ++i) std::cin >> pose(i / 4, i % 4);
    const Cloud::Ptr target = read_kitti(map);
    const Cloud::Ptr source = read_kitti(scan);

    const double start = cpu_ms();
    pcl::NormalDistributionsTransform<pcl::PointXYZ, pcl::PointXYZ> ndt;
    ndt.setResolution(1.0F);
    ndt.setStepSize(std::stod(argv[2]));
    ndt.setTransformationEpsilon(std::stod(argv[3]));
    ndt.setMaximumIterations(35);
    // Spares it a k-d tree of the map's points, which its NDT would build and never use.
    ndt.setSearchMethodTarget(std::make_shared<pcl::search::KdTree<pcl::PointXYZ>>(), true);
    ndt.setInputTarget(target);
    const double prepared = cpu_ms();

    const auto thinned = std::make_shared<Cloud>();
    pcl::VoxelGrid<pcl::PointXYZ> filter;
    const float leaf = std::stof(argv[1]);
    filter.setLeafSize(leaf, leaf, leaf);
    filter.setInputCloud(source);
    filter.filter(*thinned);
    ndt.setInputSource(thinned);
    Cloud aligned;
    ndt.align(aligned, pose);
    const double ms = cpu_ms() - prepared;

    pose = ndt.getFinalTransformation();
    for (int i = 0; i < 12; ++i) std::printf("%.9g ", pose(i / 4, i % 4));
    std::printf("%d %f %f 0\n", ndt.hasConverged() ? 1 : 0, ms, prepared - start);
  }
  return 0;
}
