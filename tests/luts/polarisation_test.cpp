/* The polarised solver and the sea against published benchmarks, and against the photon tracer. */
#include "support.h"

#include <algorithm>
#include <optional>
#include <utility>

namespace {

struct Sighting {
    swl_rt_direction direction;
    double mu_view, mu_sun, azimuth_deg, reflectance;
};

struct Case {
    std::vector<swl_scatterer> scatterers;
    std::vector<swl_rt_layer> layers;
    size_t streams;
    double albedo = 0;
    std::optional<swl_sea> sea;
    std::vector<Sighting> sightings;
};

double cosine_of(double degrees) {
    return cos(degrees * SWL_RAD_PER_DEG);
}

double scattering_deg(const Sighting &s) {
    return acos(std::clamp(swl_rt_scattering_cosine(s.direction, s.mu_view, s.mu_sun, s.azimuth_deg * SWL_RAD_PER_DEG),
                           -1.0, 1.0)) /
           SWL_RAD_PER_DEG;
}

/* Upward light is seen at the top, and downward light at the bottom. */
double worst_error(const Case &c) {
    Arena arena;
    Values cosines;
    const auto index_of = [&](double mu) {
        const size_t index =
            std::find_if(cosines.begin(), cosines.end(), [=](double known) { return fabs(known - mu) < 1e-9; }) -
            cosines.begin();
        if (index == cosines.size())
            cosines.push_back(mu);
        return index;
    };
    for (const Sighting &s : c.sightings)
        index_of(s.mu_view), index_of(s.mu_sun);
    const swl_ordinates ordinates = swl_ordinates_create(&arena, c.streams, true, cosines.data(), cosines.size());
    const swl_sea_modes sea = c.sea ? swl_sea_expand(&arena, &*c.sea, &ordinates, c.streams) : swl_sea_modes{};
    const swl_rt_setup setup = {c.streams,           cosines.data(), cosines.size(),        c.scatterers.data(),
                                c.scatterers.size(), true,           c.sea ? &sea : nullptr};
    swl_rt_solver *solver = swl_rt_create(&arena, &setup);
    Values errors;
    for (const swl_rt_direction direction : {SWL_RT_UP, SWL_RT_DOWN}) {
        const swl_rt_scene scene = {c.layers.data(), c.layers.size(), direction == SWL_RT_UP ? 0 : c.layers.size(),
                                    c.albedo};
        bool solved = false;
        for (const Sighting &s : c.sightings) {
            if (s.direction != direction)
                continue;
            if (!std::exchange(solved, true))
                swl_rt_solve(solver, &scene);
            errors.push_back(fabs(swl_rt_radiance(solver, direction, index_of(s.mu_view), index_of(s.mu_sun),
                                                  s.azimuth_deg * SWL_RAD_PER_DEG) /
                                      s.reflectance -
                                  1));
        }
    }
    return largest(errors);
}

swl_scatterer air(Arena &arena, double depolarisation) {
    return swl_rayleigh_scatterer(depolarisation, SWL_NEW(&arena, swl_rayleigh_moments, 1));
}

swl_scatterer tabulated(Arena &arena, const std::string &name, double albedo) {
    const std::string path = reference("optics/benchmarks/" + name + ".csv");
    const char *columns[] = {"p11", "p12", Table(path).has("p22") ? "p22" : "p11", "p33"};
    swl_curve curves[4];
    for (int k = 0; k < 4; k++)
        MUST(swl_curve_read, &arena, path.c_str(), nullptr, "theta_deg", columns[k], &curves[k]);
    const size_t count = 1900;
    Values cosines(count), weights(count);
    std::vector<swl_scattering_matrix> matrix;
    swl_gauss_legendre(count, -1, 1, cosines.data(), weights.data());
    for (const double cosine : cosines) {
        const auto at = [&](int k) { return swl_curve_extended(&curves[k], acos(cosine) / SWL_RAD_PER_DEG); };
        matrix.push_back({at(0), at(1), at(2), at(3)});
    }
    swl_scatterer scatterer;
    MUST(swl_scatterer_expand, &arena, matrix.data(), count, albedo, &scatterer);
    return scatterer;
}

/* The glory and the forward peak are left out by 10 degrees. */
void drop_peaks(Case &c) {
    std::erase_if(c.sightings, [](const Sighting &s) { return scattering_deg(s) < 10 || scattering_deg(s) > 170; });
}

/* The cloud cases take a minute of matrix products, which the sanitizers have nothing to say about. */
#if SANITIZED
const bool WITH_CLOUDS = false;
#else
const bool WITH_CLOUDS = true;
#endif

} // namespace

TEST(Polarised, MeetsNatraj) {
    NEEDS_REFERENCE();
    Arena arena;
    const Table table(reference("optics/benchmarks/rayleigh_natraj.csv"));
    std::map<std::pair<double, double>, std::vector<Sighting>> scenes;
    for (size_t row = 0; row < table.rows(); row++)
        scenes[{table.at(row, "tau"), table.at(row, "albedo")}].push_back(
            {table.text(row, "direction") == "up" ? SWL_RT_UP : SWL_RT_DOWN, table.at(row, "mu"), table.at(row, "mu0"),
             table.at(row, "raa_deg"), table.at(row, "I") / table.at(row, "mu0")});
    Values errors;
    for (const auto &[scene, sightings] : scenes)
        errors.push_back(worst_error({{air(arena, 0)}, {{{scene.first}}}, 40, scene.second, {}, sightings}));
    EXPECT_LT(figure("Natraj, worst", largest(errors)), 5e-4);
}

TEST(Polarised, MeetsKokhanovsky) {
    NEEDS_REFERENCE();
    Arena arena;
    const Table table(reference("optics/benchmarks/kokhanovsky2010_reflection.csv"));
    std::map<std::string, Case> cases = {
        {"rayleigh", {{air(arena, 0)}, {{{0.3262}}}, 32}},
        {"aerosol", {{tabulated(arena, "kokhanovsky2010_matrix_aerosol", 1)}, {{{0.3262}}}, 96}}};
    if (WITH_CLOUDS)
        cases["cloud"] = {{tabulated(arena, "kokhanovsky2010_matrix_cloud", 1)}, {{{5}}}, 160};
    for (auto &[name, c] : cases) {
        for (size_t row = 0; row < table.rows(); row++)
            if (table.text(row, "case") == name && fmod(table.at(row, "vza_deg"), 4) == 0)
                c.sightings.push_back({SWL_RT_UP, cosine_of(table.at(row, "vza_deg")), 0.5, table.at(row, "raa_deg"),
                                       table.at(row, "I")});
        drop_peaks(c);
        EXPECT_LT(figure("Kokhanovsky " + name + ", worst", worst_error(c)), 0.005);
    }
}

TEST(Polarised, MeetsIprt) {
    NEEDS_REFERENCE();
    Arena arena;
    const Table table(reference("optics/benchmarks/iprt_mystic.csv"));
    std::map<std::string, Case> cases = {{"A2", {{air(arena, 0.03)}, {{{0.1}}}, 24, 0.3}},
                                         {"A3", {{tabulated(arena, "iprt_matrix_sphere", 0.975683)}, {{{0.2}}}, 32}},
                                         {"A4", {{tabulated(arena, "iprt_matrix_spheroid", 0.787581)}, {{{0.2}}}, 64}},
                                         {"A6", {{air(arena, 0.03)}, {{{0.1}}}, 64, 0, swl_sea{2, 1.33, true}}}};
    for (const char *depolarisation : {"0", "0.03", "0.1"})
        cases[std::string("A1 ") + depolarisation] = {{air(arena, std::stod(depolarisation))}, {{{0.5}}}, 24};
    if (WITH_CLOUDS)
        cases["A5"] = {{tabulated(arena, "iprt_matrix_cloud", 0.999979)}, {{{5}}}, 128};
    for (size_t row = 0; row < table.rows(); row++) {
        const std::string name = table.text(row, "case").substr(0, 2);
        const auto found = cases.find(name == "A1" ? name + " " + table.text(row, "depol_as_listed") : name);
        const double mu_sun = cosine_of(table.at(row, "sza_deg"));
        if (found != cases.end() && fmod(table.at(row, "vza_deg"), 5) == 0)
            found->second.sightings.push_back(
                {table.at(row, "z_km") > 0 ? SWL_RT_UP : SWL_RT_DOWN, fabs(cosine_of(table.at(row, "vza_deg"))), mu_sun,
                 table.at(row, "vaa_deg") - table.at(row, "saa_deg"), SWL_PI * table.at(row, "I") / mu_sun});
    }
    for (auto &[name, c] : cases) {
        if (name == "A4" || name == "A5")
            drop_peaks(c);
        EXPECT_LT(figure("IPRT " + name + ", worst", worst_error(c)), 0.005);
    }
}

TEST(Polarised, MeetsOsoaaOverARoughSea) {
    NEEDS_REFERENCE();
    Arena arena;
    const Table table(reference("optics/benchmarks/osoaa_rough_ocean.csv"));
    const std::string folder = reference(".");
    swl_inputs inputs = {folder.c_str(), ""};
    std::map<std::string, Case> cases;
    for (size_t row = 0; row < table.rows(); row++) {
        Case &c = cases[table.text(row, "aerosol") + " " + table.text(row, "wavelength_nm") + " " +
                        table.text(row, "wind_m_s")];
        if (c.layers.empty()) {
            c = {{air(arena, 0.0279)}, {}, 32, 0, swl_sea{table.at(row, "wind_m_s"), 1.34, false}};
            if (table.at(row, "tau_a") > 0)
                MUST(shim_maritime_aerosol, &arena, &inputs, 90, table.at(row, "wavelength_nm"),
                     &c.scatterers.emplace_back());
            /* Scale heights of 8 and 2 km, in layers of equal air. */
            for (int i = 0; i < 8; i++)
                c.layers.push_back(
                    {{table.at(row, "tau_r") / 8, table.at(row, "tau_a") * (pow((i + 1) / 8.0, 4) - pow(i / 8.0, 4))}});
        }
        if (table.at(row, "tau_a") == 0 || table.at(row, "scat_deg") <= 170)
            c.sightings.push_back({SWL_RT_UP, cosine_of(table.at(row, "vza_deg")), cosine_of(table.at(row, "sza_deg")),
                                   table.at(row, "raa_deg"), table.at(row, "rho")});
    }
    Values errors[2];
    for (const auto &[name, c] : cases)
        errors[c.scatterers.size() - 1].push_back(worst_error(c));
    EXPECT_LT(figure("OSOAA, molecules, worst", largest(errors[0])), 0.005);
    EXPECT_LT(figure("OSOAA, with aerosol, worst", largest(errors[1])), 0.02);
}

TEST(PhotonTracer, AgreesWithTheSolverWithinItsNoise) {
    Arena arena;
    swl_scatterer scatterers[2] = {air(arena, 0.028)};
    swl_size_distribution sizes = swl_lognormal_sizes(0.15, 0.6, 2);
    sizes.steps = 200;
    MUST(swl_mie_population, &arena, {1.45, 0.005}, 0.55, &sizes, &scatterers[1], nullptr);
    const swl_rt_layer layers[] = {{{0.03, 0.005}, 0.03}, {{0.1, 0.03}, 0}, {{0.05, 0.25}, 0}};
    const swl_sea sea = {6, 1.34, false};
    const double cosines[] = {cosine_of(35), cosine_of(20), cosine_of(55)};
    const swl_ordinates ordinates = swl_ordinates_create(&arena, 48, false, cosines, 3);
    const swl_sea_modes modes = swl_sea_expand(&arena, &sea, &ordinates, 48);
    const swl_rt_setup setup = {48, cosines, 3, scatterers, 2, false, &modes};
    swl_rt_solver *solver = swl_rt_create(&arena, &setup);
    swl_rt_scene scene = {layers, 3, 3, swl_whitecap_reflectance(14)};
    swl_rt_solve(solver, &scene);
    const double irradiance = swl_rt_flux(solver, SWL_RT_DOWN, 0);
    scene.observer_level = 0;
    swl_rt_solve(solver, &scene);
    Values deviations, noise;
    for (const auto &[view, azimuth] : {std::pair<size_t, double>{1, 0.3}, {1, 2.5}, {2, 0.1}, {2, 1.6}}) {
        const swl_tracer_setup tracing = {scatterers,    2,       scene,   &sea,    cosines[0],
                                          cosines[view], azimuth, 1000000, view + 7};
        swl_tracer_result traced;
        MUST(swl_trace_photons, &tracing, &traced);
        const double glint = swl_rt_glint(solver, view, 0, azimuth),
                     path = swl_rt_radiance(solver, SWL_RT_UP, view, 0, azimuth) - glint;
        for (const auto &[estimate, solved] :
             {std::pair{traced.path, path}, {traced.glint, glint}, {traced.irradiance, irradiance}})
            deviations.push_back(fabs(estimate.mean - solved) / estimate.standard_error);
        noise.push_back(traced.path.standard_error / path);
    }
    EXPECT_LT(figure("photon tracer, worst in standard errors", largest(deviations)), 3.5);
    EXPECT_LT(figure("photon tracer, relative noise", largest(noise)), 0.005);
}
