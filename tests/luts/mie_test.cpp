#include "support.h"

TEST(Mie, MeetsWiscombesEfficiencies) {
    NEEDS_REFERENCE();
    const Table cases(reference("optics/benchmarks/mie_efficiencies.csv"));
    ASSERT_EQ(cases.rows(), 20U);
    for (size_t i = 0; i < cases.rows(); i++) {
        swl_mie_efficiencies q;
        MUST(swl_mie_sphere, {cases.at(i, "n"), cases.at(i, "k")}, cases.at(i, "x"), &q, 0, nullptr, nullptr);
        for (const auto &[column, value] :
             std::map<std::string, double>{{"qext", q.extinction}, {"qsca", q.scattering}, {"g", q.asymmetry}})
            if (!cases.is_fill(i, column))
                EXPECT_NEAR(value, cases.at(i, column), cases.at(i, "abs_tolerance"))
                    << cases.text(i, "case") << " " << column;
    }
}

TEST(Mie, MeetsWiscombesAmplitudes) {
    NEEDS_REFERENCE();
    const Table cases(reference("optics/benchmarks/mie_amplitudes.csv"));
    for (size_t i = 0; i < cases.rows(); i++) {
        const double cosine = cos(cases.at(i, "theta_deg") * SWL_RAD_PER_DEG);
        swl_mie_efficiencies q;
        swl_mie_amplitudes s;
        MUST(swl_mie_sphere, {cases.at(i, "n"), cases.at(i, "k")}, cases.at(i, "x"), &q, 1, &cosine, &s);
        /* Wiscombe's index has the other sign, which conjugates the amplitudes. */
        EXPECT_NEAR(s.s1_real, cases.at(i, "s1_re"), 2e-6);
        EXPECT_NEAR(-s.s1_imaginary, cases.at(i, "s1_im"), 2e-6);
        EXPECT_NEAR(s.s2_real, cases.at(i, "s2_re"), 2e-6);
        EXPECT_NEAR(-s.s2_imaginary, cases.at(i, "s2_im"), 2e-6);
    }
}

TEST(Mie, TinySpheresScatterLikeMolecules) {
    Arena arena;
    swl_scatterer spheres;
    const swl_size_distribution sizes = swl_gamma_sizes(0.001, 0.1);
    MUST(swl_mie_population, &arena, {1.33, 0}, 0.8, &sizes, &spheres, nullptr);
    EXPECT_NEAR(spheres.single_scattering_albedo, 1, 1e-6);
    EXPECT_NEAR(spheres.moments[0], 1, 1e-9);
    EXPECT_NEAR(spheres.moments[1], 0, 1e-3);
    EXPECT_NEAR(spheres.moments[2], 0.5, 1e-3);
}

TEST(Rayleigh, MatchesBodhainesTable) {
    NEEDS_REFERENCE();
    const Table table(reference("optics/data/rayleigh_bodhaine.csv"));
    for (size_t i = 0; i < table.rows(); i++) {
        const double nm = table.at(i, "wavelength_nm");
        EXPECT_NEAR(swl_rayleigh_optical_thickness(nm) / table.at(i, "tau_r"), 1, 3e-3) << nm;
        EXPECT_NEAR(swl_rayleigh_depolarisation(nm) / table.at(i, "depolarisation"), 1, 1e-3) << nm;
    }
}
