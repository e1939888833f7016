#include "dynamics/schemes.h"

#include "base/memory.h"

const km_scheme *km_fixed_scheme(int integrator) {
  static const km_scheme euler = {1, 1, 2, {{.a = {.f0 = 1}}}};
  static const km_scheme rk4 = {4,
                                4,
                                2.785,
                                {{.a = {.f0 = 0.5}, .b = {.f0 = 1. / 6}},
                                 {.a = {.f = 0.5}, .b = {.b = 1, .f = 1. / 3}},
                                 {.a = {.f = 1}, .b = {.b = 1, .f = 1. / 3}},
                                 {.a = {.b = 1, .f = 1. / 6}}}};
  return integrator == KM_EULER ? &euler : &rk4;
}

/* The second-order Runge-Kutta-Chebyshev method of van der Houwen and Sommeijer, whose reach grows
 * with the square of its stages. It is damped far more than usual, so that fast modes die out. */
static void make_chebyshev(int stages, km_scheme *scheme) {
  const double damping = 3, w0 = 1 + damping / (stages * stages);
  /* Chebyshev polynomials at w0, with their first and second derivatives. */
  double t[KM_MOST_STAGES + 1] = {1, w0}, dt[KM_MOST_STAGES + 1] = {0, 1};
  double ddt[KM_MOST_STAGES + 1] = {0}, b[KM_MOST_STAGES + 1] = {0};
  for (int j = 2; j <= stages; j++) {
    t[j] = 2 * w0 * t[j - 1] - t[j - 2];
    dt[j] = 2 * t[j - 1] + 2 * w0 * dt[j - 1] - dt[j - 2];
    ddt[j] = 4 * dt[j - 1] + 2 * w0 * ddt[j - 1] - ddt[j - 2];
    b[j] = ddt[j] / (dt[j] * dt[j]);
  }
  b[0] = b[1] = b[2];
  const double w1 = dt[stages] / ddt[stages];

  *scheme = (km_scheme){stages, 2, (1 + w0) / w1, {{.a = {.f0 = b[1] * w1}}}};
  for (int j = 2; j <= stages; j++) {
    const double f = 2 * w1 * b[j] / b[j - 1];
    scheme->stages[j - 1] = (km_stage){.a = {.a = 2 * w0 * b[j] / b[j - 1],
                                             .b = -b[j] / b[j - 2],
                                             .f = f,
                                             .f0 = -(1 - b[j - 1] * t[j - 1]) * f},
                                       .b = {.a = 1}};
  }
}

/* Fourth-order methods whose extra stages buy reach, which is what limits the step near rest. Each
 * has the stability polynomial with the longest interval on which abs(R(z)) <= max(0.6, exp(z/2)),
 * found by linear programming. The coefficients then solve the order conditions, with the
 * fifth-order errors as small as least squares could make them. A stage is a = b + h (to_a f +
 * to_a0 f0) and b += h to_b f. */
static const struct {
  int stage_count;
  double reach;
  struct {
    double to_a, to_b, to_a0;
  } stages[8];
} stabilised[] = {
    {5,
     5.46,
     {{0.23299964131652728, 0.09570536706711322, 0},
      {0.5609352321192203, 0.3899129456263659, 0},
      {0.2851939827241496, 0.012065963651389039, -0.18130786792260914},
      {0.38535551591944595, 0.24164043473593347, -0.021343948649185332},
      {0.300313988632288, 0, -0.03963869971308965}}},
    {6,
     9.05,
     {{0.15421791392693987, 0.14763656967945568, 0},
      {0.16119169212761192, 0.24287301232568867, 0},
      {0.4044951676879849, 0.20446856170812136, -0.12764273678295246},
      {0.2637106402836392, 0.010435914398570197, -0.23581390466661598},
      {0.36197476735568856, 0.23875310331044555, -0.10255516037000155},
      {0.28181270776753686, 0, -0.12597986918981835}}},
    {7,
     13.28,
     {{0.11929819680128177, 0.09097837464352712, 0},
      {0.16199471935449458, 0.174599054627558, 0},
      {0.09267678124104353, 0.2398109029318352, 0.016763075814049278},
      {0.2790195563253888, 0.055430194888963294, -0.07882311442452003},
      {0.24266059460739697, 0.036837108172052095, -0.1781831094554528},
      {0.3408835035758972, 0.20831198273915658, -0.07748670501230906},
      {0.28043507691142816, 0, -0.08640269491452039}}},
    {8,
     18.18,
     {{0.05129683941513746, 0.06310877285596247, 0},
      {0.11806104882847049, 0.03156423904231531, 0},
      {0.125481904190907, 0.20145607588616762, 0.036950903767275126},
      {0.09469395279978741, 0.1852851941559861, 0.04633449358617614},
      {0.24435350668472958, 0.06230928352727203, -0.04924583265856818},
      {0.28878055701631233, 0.051466331392757456, -0.1685716314313425},
      {0.28772562598879914, 0.20377092096531824, -0.011060692315871708},
      {0.24877763192072705, 0, -0.0477384497465062}}},
};

static void make_stabilised(size_t index, km_scheme *scheme) {
  *scheme = (km_scheme){
      .stage_count = stabilised[index].stage_count, .order = 4, .reach = stabilised[index].reach};
  for (int j = 0; j < scheme->stage_count; j++) {
    const double to_a = stabilised[index].stages[j].to_a, to_b = stabilised[index].stages[j].to_b;
    const double to_a0 = stabilised[index].stages[j].to_a0;
    scheme->stages[j] =
        j == 0 ? (km_stage){.a = {.f0 = to_a}, .b = {.f0 = to_b}}
               : (km_stage){.a = {.b = 1, .f = to_a, .f0 = to_a0}, .b = {.b = 1, .f = to_b}};
  }
}

void km_scheme_ladder(km_scheme ladder[KM_LADDER_RUNGS]) {
  static const int chebyshev_stages[] = {8, 11, 16, 23, KM_MOST_STAGES};
  _Static_assert(KM_COUNT(stabilised) + KM_COUNT(chebyshev_stages) == KM_LADDER_RUNGS, "rungs");
  for (size_t k = 0; k < KM_COUNT(stabilised); k++) make_stabilised(k, ladder++);
  for (size_t k = 0; k < KM_COUNT(chebyshev_stages); k++)
    make_chebyshev(chebyshev_stages[k], ladder++);
}
