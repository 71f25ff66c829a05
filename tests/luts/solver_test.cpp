#include "support.h"

#include <random>

namespace {

/* One layer of a DISORT case, cut in two at the level of the row. */
struct DisortCase {
    Arena arena;
    Values cosines;
    swl_scatterer particles{};
    swl_rt_layer layers[2]{};
    swl_rt_solver *solver;

    DisortCase(const Table &table, size_t row, const Values &views) : cosines{table.at(row, "mu0")} {
        cosines.insert(cosines.end(), views.begin(), views.end());
        const std::string name = table.text(row, "phase_function");
        swl_curve moments;
        MUST(swl_curve_read, &arena, reference("optics/benchmarks/garcia_siewert_moments.csv").c_str(), name.c_str(),
             "l", "beta_l", &moments);
        /* The haze results follow from the moments up to order 32; with all 83 they are 0.5 % off at any number of
         * streams. */
        particles = {moments.y, name == "haze_L" ? 33 : moments.count,
                     table.at(row, "ssa") == 1 ? 1 - 1e-6 : table.at(row, "ssa")};
        const swl_rt_setup setup = {name == "haze_L" ? 32U : 48U, cosines.data(), cosines.size(), &particles, 1};
        layers[0].extinction[0] = table.at(row, "tau_level");
        layers[1].extinction[0] = table.at(row, "tau_total") - table.at(row, "tau_level");
        const swl_rt_scene scene = {layers, 2, 1};
        solver = swl_rt_create(&arena, &setup);
        swl_rt_solve(solver, &scene);
    }
};

double relative_error(const Table &table, size_t row, const DisortCase &solved, size_t view) {
    const swl_rt_direction direction = table.at(row, "mu") > 0 ? SWL_RT_UP : SWL_RT_DOWN;
    return fabs(solved.cosines[0] *
                    swl_rt_radiance(solved.solver, direction, view, 0, table.at(row, "raa_deg") * SWL_RAD_PER_DEG) /
                    table.at(row, "I") -
                1);
}

} // namespace

TEST(Solver, MeetsTheDisortRadiances) {
    NEEDS_REFERENCE();
    const Table table(reference("optics/benchmarks/disort_radiances.csv"));
    Values errors;
    for (size_t first = 0, end = 0; first < table.rows(); first = end) {
        Values views;
        for (; end < table.rows() && table.text(end, "case") == table.text(first, "case") &&
               table.at(end, "tau_level") == table.at(first, "tau_level");
             end++)
            views.push_back(fabs(table.at(end, "mu")));
        const DisortCase solved(table, first, views);
        for (size_t row = first; row < end; row++)
            errors.push_back(relative_error(table, row, solved, 1 + row - first));
    }
    EXPECT_LT(figure("DISORT radiances, worst", largest(errors)), 0.003);
}

TEST(Solver, MeetsTheDisortFluxes) {
    NEEDS_REFERENCE();
    const Table table(reference("optics/benchmarks/disort_fluxes.csv"));
    for (size_t row = 0; row < table.rows(); row++) {
        const DisortCase solved(table, row, {});
        const double incident = SWL_PI * solved.cosines[0];
        EXPECT_NEAR(incident * swl_rt_flux(solved.solver, SWL_RT_UP, 0), table.at(row, "diffuse_up"), 1e-4 * incident)
            << row;
        EXPECT_NEAR(incident * swl_rt_flux(solved.solver, SWL_RT_DOWN, 0),
                    table.at(row, "diffuse_down") + table.at(row, "direct_down"), 1e-4 * incident)
            << row;
    }
}

TEST(Solver, ConservesEnergyIsReciprocalAndAddsAFloorAnalytically) {
    std::mt19937 random(1);
    std::uniform_real_distribution<double> share(0.05, 1);
    for (int trial = 0; trial < 10; trial++) {
        Arena arena;
        swl_rayleigh_moments air;
        Values moments(200);
        const double asymmetry = 0.85 * share(random), albedo = share(random),
                     cosines[] = {share(random), share(random)};
        for (size_t l = 0; l < moments.size(); l++)
            moments[l] = static_cast<double>(2 * l + 1) * pow(asymmetry, l);
        const swl_scatterer scatterers[] = {swl_rayleigh_scatterer(0.03, &air), {moments.data(), moments.size(), 1}};
        const swl_rt_setup setup = {16, cosines, 2, scatterers, 2, trial % 2 == 1};
        const swl_rt_layer layers[] = {{{share(random), 0}, 0}, {{0.1, 30 * share(random)}, 0}};
        swl_rt_solver *solver = swl_rt_create(&arena, &setup);
        swl_rt_scene scene = {layers, 2};
        swl_rt_solve(solver, &scene);
        const double black = swl_rt_radiance(solver, SWL_RT_UP, 0, 1, 1);
        EXPECT_NEAR(swl_rt_flux(solver, SWL_RT_UP, 0) + swl_rt_transmittance(solver, 0), 1, 1e-7);
        EXPECT_NEAR(swl_rt_radiance(solver, SWL_RT_UP, 1, 0, 1), black, 1e-6);
        const double floor = albedo * swl_rt_transmittance(solver, 0) * swl_rt_transmittance(solver, 1) /
                             (1 - albedo * swl_rt_spherical_albedo(solver));
        scene.surface_albedo = albedo;
        swl_rt_solve(solver, &scene);
        EXPECT_NEAR(swl_rt_radiance(solver, SWL_RT_UP, 0, 1, 1), black + floor, 1e-4);
    }
}
