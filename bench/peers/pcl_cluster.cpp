// Prints the mean milliseconds that PCL's Euclidean clustering takes on files of float x, y, z.
// bench/compare_perception.py builds it, where PCL is installed.

#include <pcl/point_types.h>
#include <pcl/search/kdtree.h>
#include <pcl/segmentation/extract_clusters.h>

#include <array>
#include <cstdio>
#include <ctime>
#include <fstream>

int main(int argc, char** argv) {
  std::clock_t spent = 0;
  for (int i = 1; i < argc; ++i) {
    const auto cloud = std::make_shared<pcl::PointCloud<pcl::PointXYZ>>();
    std::ifstream file(argv[i], std::ios::binary);
    for (std::array<float, 3> p; file.read(reinterpret_cast<char*>(p.data()), sizeof p);) {
      cloud->push_back({p[0], p[1], p[2]});
    }
    const std::clock_t start = std::clock();
    pcl::EuclideanClusterExtraction<pcl::PointXYZ> extraction;
    extraction.setClusterTolerance(0.2);
    extraction.setInputCloud(cloud);
    std::vector<pcl::PointIndices> clusters;
    extraction.extract(clusters);
    spent += std::clock() - start;
  }
  std::printf("%f\n", 1e3 * spent / CLOCKS_PER_SEC / (argc - 1));
  return 0;
}
