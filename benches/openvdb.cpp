// OpenVDB's side of octree.rs, which runs it. docs/measurements.md has the commands.
//
//   openvdb SAMPLES NX NY NZ POINTS
//
// SAMPLES is raw f32, x fastest, and POINTS is raw f32 triples. For each line of its input, it
// prints the nanoseconds that the trilinear sampler takes for a point, and the mean of the values.
#include <openvdb/openvdb.h>
#include <openvdb/tools/Dense.h>
#include <openvdb/tools/Interpolation.h>

#include <algorithm>
#include <ctime>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

namespace {

std::vector<float> read_floats(const char* path) {
  std::ifstream file(path, std::ios::binary | std::ios::ate);
  std::vector<float> values(file ? static_cast<size_t>(file.tellg()) / sizeof(float) : 0);
  file.seekg(0).read(reinterpret_cast<char*>(values.data()), values.size() * sizeof(float));
  return values;
}

[[gnu::flatten]] double sum_at(const openvdb::FloatGrid& grid, const std::vector<float>& points) {
  const auto accessor = grid.getConstUnsafeAccessor();
  double sum = 0;
  for (size_t at = 0; at < points.size(); at += 3) {
    sum += openvdb::tools::BoxSampler::sample(accessor, openvdb::Vec3R(&points[at]));
  }
  return sum;
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 6) {
    std::cerr << "usage: openvdb SAMPLES NX NY NZ POINTS\n";
    return 2;
  }
  std::vector<float> samples = read_floats(arguments[1]);
  const std::vector<float> points = read_floats(arguments[5]);
  const openvdb::Coord size(std::stoi(arguments[2]), std::stoi(arguments[3]),
                            std::stoi(arguments[4]));
  const openvdb::tools::Dense<float, openvdb::tools::LayoutXYZ> dense(
      {openvdb::Coord(0), size.offsetBy(-1)}, samples.data());
  // Leaves that have only the lowest value are left out.
  openvdb::FloatGrid grid(*std::min_element(samples.begin(), samples.end()));
  openvdb::tools::copyFromDense(dense, grid, 0.F, true);

  const double queries = static_cast<double>(points.size()) / 3;
  for (std::string line; std::getline(std::cin, line);) {
    const std::clock_t started = std::clock();
    const double sum = sum_at(grid, points);
    const double seconds = static_cast<double>(std::clock() - started) / CLOCKS_PER_SEC;
    std::cout << 1e9 * seconds / queries << ' ' << sum / queries << std::endl;
  }
}
