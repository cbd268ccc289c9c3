// The peers' side of compare.py: a dense array, NanoVDB and zfp's compressed array.
//
//   peers SAMPLES NX NY NZ POINTS PERCENT...
//
// SAMPLES is raw f32, x fastest. POINTS is raw f32 triples: the random ones, then as many coherent
// ones. It prints the same rows as the Rust side.
#include <nanovdb/util/GridBuilder.h>
#include <nanovdb/util/SampleFromVoxels.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <fstream>
#include <limits>
#include <string>
#include <vector>
#include <zfp/constarray3.hpp>

namespace {

constexpr int kRepeats = 3;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

std::vector<float> read_floats(const char* path) {
  std::ifstream file(path, std::ios::binary | std::ios::ate);
  std::vector<float> values(file ? static_cast<size_t>(file.tellg()) / sizeof(float) : 0);
  file.seekg(0).read(reinterpret_cast<char*>(values.data()), values.size() * sizeof(float));
  return values;
}

template <class Job>
double seconds(Job job, int repeats = kRepeats) {
  double least = kInfinity;
  while (repeats-- > 0) {
    const std::clock_t started = std::clock();
    job();
    least = std::min(least, static_cast<double>(std::clock() - started) / CLOCKS_PER_SEC);
  }
  return least;
}

struct Bench {
  std::array<int, 3> size;
  std::vector<float> samples, points;
  float min, range;

  size_t index(int x, int y, int z) const {
    return (static_cast<size_t>(z) * size[1] + y) * size[0] + x;
  }

  // Nanoseconds a query, for the random and the coherent points.
  template <class Sampler>
  [[gnu::flatten]] std::array<double, 2> time(Sampler sampler, int repeats = kRepeats) const {
    std::vector<float> values(points.size() / 6, 1);
    std::array<double, 2> times{};
    for (size_t order = 0; order < 2; order++) {
      const float* at = &points[order * 3 * values.size()];
      const auto all = [&] {
        for (size_t i = 0; i < values.size(); i++) {
          values[i] = sampler(nanovdb::Vec3f(at[3 * i], at[3 * i + 1], at[3 * i + 2]));
        }
        asm volatile("" : : "r"(values.data()) : "memory");
      };
      times[order] = seconds(all, repeats) * 1e9 / values.size();
    }
    return times;
  }

  // The largest error in percent of the range, and the PSNR.
  std::array<double, 2> errors(const std::vector<float>& decoded) const {
    double largest = 0, squares = 0;
    for (size_t i = 0; i < samples.size(); i++) {
      const double error = std::abs(static_cast<double>(decoded[i]) - samples[i]) / range;
      // `std::max` would drop a NaN.
      if (std::isnan(error) || error > largest) largest = error;
      squares += error * error;
    }
    return {100 * largest, -10 * std::log10(squares / samples.size())};
  }

  void print(const char* name, double percent, size_t bytes, const std::vector<float>& decoded,
             double build, double decode, std::array<double, 2> times) const {
    const auto [error, psnr] = errors(decoded);
    std::printf("%s\t%g\t%zu\t%g\t%.2f\t%.4f\t%.4f\t%.1f\t%.1f\t%.1f\t%.1f\n", name, percent, bytes,
                error, psnr, build, decode, times[0], times[1], times[0], times[1]);
  }
};

// Interpolates between the values that `read` gives. With `kRemember` it keeps the last cell's.
template <bool kRemember, class Read>
struct Trilinear {
  Read read;
  std::array<int, 3> cell{-1, -1, -1};
  float corner[2][2][2]{};

  float operator()(const nanovdb::Vec3f& at) {
    const int x = static_cast<int>(at[0]), y = static_cast<int>(at[1]), z = static_cast<int>(at[2]);
    if (!kRemember || x != cell[0] || y != cell[1] || z != cell[2]) {
      cell = {x, y, z};
      for (int k : {0, 1})
        for (int j : {0, 1})
          for (int i : {0, 1}) corner[k][j][i] = read(x + i, y + j, z + k);
    }
    const auto lerp = [](float a, float b, float t) { return a + (b - a) * t; };
    const auto row = [&](int k, int j) {
      return lerp(corner[k][j][0], corner[k][j][1], at[0] - x);
    };
    const auto face = [&](int k) { return lerp(row(k, 0), row(k, 1), at[1] - y); };
    return lerp(face(0), face(1), at[2] - z);
  }
};

void dense(const Bench& bench) {
  const float* samples = bench.samples.data();
  const size_t row = bench.index(0, 1, 0), plane = bench.index(0, 0, 1);
  const auto read = [=](size_t x, size_t y, size_t z) { return samples[z * plane + y * row + x]; };
  const auto times = bench.time(Trilinear<false, decltype(read)>{read});
  bench.print("dense f32", 0, 4 * bench.samples.size(), bench.samples, 0, 0, times);
}

// NanoVDB's smallest grid with a bound: variable-width leaves, and tiles for the leaves that lie
// within the bound of a constant.
void nano(const Bench& bench, double percent) {
  const float bound = static_cast<float>(bench.range * percent / 100);
  const nanovdb::Coord last(bench.size[0] - 1, bench.size[1] - 1, bench.size[2] - 1);
  const nanovdb::CoordBBox domain({0, 0, 0}, last);
  const nanovdb::CoordBBox whole_leaves({0, 0, 0}, {last[0] | 7, last[1] | 7, last[2] | 7});
  const auto sample = [&](nanovdb::Coord at) {
    at.minComponent(last);
    return bench.samples[bench.index(at[0], at[1], at[2])];
  };
  const auto leaf_index = [&](const nanovdb::Coord& at) {
    return bench.index(at[0] / 8, at[1] / 8, at[2] / 8);
  };
  nanovdb::GridHandle<> grid;
  const auto build = [&] {
    std::vector<std::array<float, 2>> extremes(leaf_index(last) + 1, {INFINITY, -INFINITY});
    for (auto at = domain.begin(); at; ++at) {
      auto& [low, high] = extremes[leaf_index(*at)];
      low = std::min(low, sample(*at));
      high = std::max(high, sample(*at));
    }
    // Version 10.0.1 cannot write a grid without a leaf, so the first is never flattened.
    extremes[0] = {-INFINITY, INFINITY};
    const auto flattened = [&](const nanovdb::Coord& at) {
      const auto [low, high] = extremes[leaf_index(at)];
      return high - low <= 2 * bound ? (low + high) / 2 : sample(at);
    };
    nanovdb::GridBuilder<float, nanovdb::FpN> builder(bench.min);
    builder.setStats(nanovdb::StatsMode::BBox);
    builder.setChecksum(nanovdb::ChecksumMode::Disable);
    builder(flattened, whole_leaves);
    grid = builder.getHandle(1.0, nanovdb::Vec3d(0), "", nanovdb::AbsDiff(bound));
  };
  const double build_time = seconds(build, 1);
  const auto accessor = grid.grid<nanovdb::FpN>()->getAccessor();
  std::vector<float> decoded(bench.samples.size());
  const auto decode = [&] {
    for (auto at = domain.begin(); at; ++at) {
      decoded[bench.index((*at)[0], (*at)[1], (*at)[2])] = accessor.getValue(*at);
    }
  };
  const double decode_time = seconds(decode, 1);
  // The quicker of its two samplers counts.
  using Accessor = std::remove_const_t<decltype(accessor)>;
  const auto plain = bench.time(nanovdb::SampleFromVoxels<Accessor, 1, false>(accessor));
  const auto cached = bench.time(nanovdb::SampleFromVoxels<Accessor, 1, true>(accessor));
  bench.print("NanoVDB FpN", percent, grid.size(), decoded, build_time, decode_time,
              {std::min(plain[0], cached[0]), std::min(plain[1], cached[1])});
}

// zfp stays far under its tolerance, which it rounds to a power of two. This takes the largest one
// whose measured error is within the bound, and the next, which is not.
void zfp_array(const Bench& bench, double percent) {
  std::vector<float> decoded(bench.samples.size());
  double tolerance = std::exp2(std::ceil(std::log2(bench.range * percent / 100)) + 4);
  const auto make = [&](double with) {
    return zfp::const_array3f(bench.size[0], bench.size[1], bench.size[2],
                              zfp_config_accuracy(with), bench.samples.data());
  };
  for (;; tolerance /= 2) {
    make(tolerance).get(decoded.data());
    if (bench.errors(decoded)[0] <= percent) break;
  }
  for (const int factor : {1, 2}) {
    const double build = seconds([&] { make(factor * tolerance); }, 1);
    const zfp::const_array3f array = make(factor * tolerance);
    const double decode = seconds([&] { array.get(decoded.data()); });
    const auto read = [&](int x, int y, int z) -> float { return array(x, y, z); };
    const auto times = bench.time(Trilinear<true, decltype(read)>{read}, 1);
    const char* name = factor == 1 ? "zfp array" : "zfp array, over the bound";
    bench.print(name, percent, array.size_bytes(), decoded, build, decode, times);
  }
}

}  // namespace

int main(int count, char** args) {
  if (count < 6) {
    std::fputs("usage: peers SAMPLES NX NY NZ POINTS PERCENT...\n", stderr);
    return 2;
  }
  Bench bench{{std::stoi(args[2]), std::stoi(args[3]), std::stoi(args[4])},
              read_floats(args[1]),
              read_floats(args[5]),
              0,
              0};
  if (bench.samples.size() != bench.index(0, 0, bench.size[2]) || bench.points.empty()) {
    std::fputs("peers: the samples do not fit the shape, or there are no points\n", stderr);
    return 1;
  }
  const auto [min, max] = std::minmax_element(bench.samples.begin(), bench.samples.end());
  bench.min = *min;
  bench.range = *max - *min;
  dense(bench);
  for (int arg = 6; arg < count; arg++) {
    nano(bench, std::stod(args[arg]));
    zfp_array(bench, std::stod(args[arg]));
  }
}
