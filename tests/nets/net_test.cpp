#include "support.h"

#include <set>

#include <filesystem>
#include <random>

namespace {

const char *const ONE_PIXEL = "sza,saa,vza,vaa,rho_1,rho_2,pressure\n60,10,30,250,0.25,0.125,990\n";

Outcome run_description(const std::string &statements) {
    const std::string folder = scratch("set");
    write_text(folder + "/netset.txt", "format 1\ninstrument olci\nbands = 1:21\n" + statements);
    write_text(folder + "/tiny/a.net", "#\n1\n0 2\n1\n10 20\n$\n#planes=2 1 1\nbias 1 1\n-1\nwgt 0 1 1\n4\n");
    return try_pixels(write_text(scratch("in.csv"), ONE_PIXEL),
                      {{"sensor", "olci-a"}, {"as", "water"}, {"nets", folder}});
}

std::string with_column(const std::string &path, const std::string &name, const std::string &value) {
    std::istringstream lines(read_text(path));
    std::ostringstream text;
    for (std::string line; std::getline(lines, line);)
        text << line << "," << (text.tellp() > 0 && text.str().find('\n') != std::string::npos ? value : name) << "\n";
    return write_text(scratch("in.csv"), text.str());
}

struct Chain {
    const char *table, *set, *sensor;
    /* Our quantity, the reference's, and the factor between them. */
    std::vector<std::tuple<std::string, std::string, double>> banded, single;
};

} // namespace

TEST(NetSet, ExpressionsMeanWhatTheDocsSay) {
    const Outcome outcome = run_description(
        "x = [1, 2, # a comment\n 3:4]\n"
        "output rhow = [-2 ^ 2 + 3 * 4 - 10 / 5 / 2, sum(x * rho[2]), largest(x[2, 3]) > 2, min(rho[1], 0.1),\n"
        " azimuth, cos_sza, ozone, sqrt(rho[1]), exp(ln(pressure)), (-rho[1]) ^ 2, rho[1] ^ 1.5, net(tiny, 4 * "
        "rho[2]), output_max(tiny)]\n"
        "flag out_of_scope = [sza < 10, vza > 20]\n");
    ASSERT_EQ(outcome.status, SWL_OK) << outcome.message;
    const Table results(outcome.output);
    const Values expected = {7, 1.25, 1, 0.1, 120, 0.5, 330, 0.5, 990, 0.0625, 0.125, 15, 20};
    for (size_t i = 0; i < expected.size(); i++)
        EXPECT_NEAR(results.at(0, "rhow_" + std::to_string(i + 1)), expected[i], 2e-6 * expected[i]) << i;
    EXPECT_EQ(results.at(0, "water_flags"), 8);
}

TEST(NetSet, StatementsForOneFlagAreJoinedByOr) {
    for (const auto &[first, second, flags] : {std::tuple{10, 10, 8}, {10, 80, 8}, {80, 10, 8}, {80, 80, 0}}) {
        const Outcome outcome =
            run_description("output rhow = rho[1]\nflag out_of_scope = sza > " + std::to_string(first) +
                            "\nflag cloud_risk = 0\nflag out_of_scope = vza > " + std::to_string(second) + "\n");
        ASSERT_EQ(outcome.status, SWL_OK) << outcome.message;
        EXPECT_EQ(Table(outcome.output).at(0, "water_flags"), flags) << first << " " << second;
    }
}

TEST(NetSet, MistakesNameTheLineAndTheCause) {
    const Settings mistakes = {{"output rhow = nonsense", "line 4: unknown name 'nonsense'"},
                               {"output rhow = rho[22]", "from 1 to 21"},
                               {"output rhow = [1, 2] + [1, 2, 3]", "cannot pair 2 values with 3"},
                               {"output ctp = 1", "not one of the water results"},
                               {"output rhow = (1", "expected ')'"},
                               {"output rhow = 1 2", "end of the line"},
                               {"flag shiny = 1", "not one of the water flags"},
                               {"output rhow = net(tiny, 1, 2)", "takes 1 inputs"},
                               {"output rhow = net(absent, 1)", "absent: must be a folder"},
                               {"x = 1", "no 'output rhow'"},
                               {"format 2", "format 2"},
                               {"x = " + std::string(500, '('), "nested"}};
    for (const auto &[statement, message] : mistakes) {
        const Outcome outcome = run_description(statement);
        EXPECT_EQ(outcome.status, SWL_ERROR_INPUT);
        EXPECT_NE(outcome.message.find(message), std::string::npos) << outcome.message;
    }
}

TEST(Net, ReadsCrLfAndNoFinalNewline) {
    std::string text;
    for (const char c : net_text({3, 4, 2}, 0, 1, 0, 1))
        text += c == '\n' ? "\r\n" : std::string(1, c);
    Arena arena;
    swl_net net;
    MUST(swl_net_read, &arena, write_text(scratch("a.net"), text.substr(0, text.size() - 2)).c_str(), &net);
    EXPECT_EQ(net.layer_count, 2);
    EXPECT_EQ(net.layers[1].inputs, 4);
}

TEST(Net, RefusesEveryCutAndEveryStrayWord) {
    const std::string text = net_text({3, 4, 2}, 0, 1, 0, 1), path = scratch("a.net");
    const size_t last_number = text.rfind('\n', text.size() - 2);
    for (size_t at = text.find('#') + 1; at < last_number; at++)
        for (const std::string &damaged : {text.substr(0, at), text.substr(0, at) + " nan " + text.substr(at)}) {
            Arena arena;
            swl_net net;
            swl_error error;
            ASSERT_EQ(swl_net_read(&arena, write_text(path, damaged).c_str(), &net, &error), SWL_ERROR_INPUT)
                << damaged;
            ASSERT_NE(strstr(error.message, path.c_str()), nullptr);
        }
}

TEST(Water, MatchesSnapAndBeam) {
    NEEDS_REFERENCE();
    const std::vector<std::tuple<std::string, std::string, double>> c2rcc = {{"rhow", "rhow", 1},
                                                                             {"rhotosa", "rtosa", 1},
                                                                             {"rhopath", "rpath", 1},
                                                                             {"tdown", "tdown", 1},
                                                                             {"tup", "tup", 1}};
    const Chain chains[] = {
        {"c2rcc_olci_extra", "c2rcc_olci", "olci-a", c2rcc, {}},
        {"c2rcc_meris_extra", "c2rcc_meris", "meris-rr", c2rcc, {}},
        {"c2x_meris", "c2x_meris", "meris-rr", c2rcc, {}},
        {"beam2011_meris_extra",
         "atbd2011",
         "meris-rr",
         {{"rhow", "rlw", SWL_PI}, {"rhopath", "rlpath", SWL_PI}, {"tdown", "tdown", 1}},
         {{"net_aot_550", "tau550", 1}, {"net_aot_865", "tau865", 1}, {"oos_index", "oos_index", 1}}}};
    for (const Chain &chain : chains) {
        /* SNAP counts the geoid's height over the sea as altitude. Marking the rows as lakes makes us do the same. */
        const std::string path = reference(std::string("nets/golden/chain_") + chain.table + ".csv");
        const Table golden(path),
            ours(pixels(with_column(path, "land", "1"), {{"sensor", chain.sensor},
                                                         {"as", "water"},
                                                         {"nets", reference(std::string("nets/data/") + chain.set)}}));
        double close = 0;
        for (size_t row = 0; row < golden.rows(); row++) {
            auto pairs = chain.single;
            for (const auto &[name, theirs, factor] : chain.banded)
                for (int band = 1; band <= 21; band++)
                    if (golden.has(theirs + "_" + std::to_string(band)))
                        pairs.emplace_back(name + "_" + std::to_string(band), theirs + "_" + std::to_string(band),
                                           factor);
            ASSERT_GE(pairs.size(), 36U);
            close += std::all_of(pairs.begin(), pairs.end(), [&](const auto &p) {
                return fabs(ours.at(row, std::get<0>(p)) / (std::get<2>(p) * golden.at(row, std::get<1>(p))) - 1) <
                       0.005;
            });
        }
        EXPECT_GE(figure(std::string(chain.table) + ", share of rows within 0.5 %",
                         close / static_cast<double>(golden.rows())),
                  0.98);
    }
}

TEST(Water, HasNoneOfSnapsDefects) {
    std::string text = "sza,saa,vza,vaa,altitude,land";
    for (int band = 1; band <= 21; band++)
        text += ",rho_" + std::to_string(band);
    const std::pair<const char *, const char *> rows[] = {
        {"40,140,20,285,0,0", "0.1"},   {"40,70,20,285,0,0", "0.1"},    {"40,140,20,285,900,0", "0.1"},
        {"40,140,20,285,900,1", "0.1"}, {"40,140,20,285,0,0", "-0.01"}, {"40,140,20,285,0,0", "nan"}};
    for (const auto &[conditions, blue] : rows) {
        text += std::string("\n") + conditions + "," + blue;
        for (int band = 2; band <= 21; band++)
            text += ",0.05";
    }
    const Table results(
        pixels(write_text(scratch("in.csv"), text), {{"sensor", "olci-a"}, {"as", "water"}, {"nets", made_up_nets()}}));
    EXPECT_NEAR(results.at(1, "rhow_3") / results.at(0, "rhow_3"), 1, 1e-5) << "a mirrored azimuth changes nothing";
    EXPECT_EQ(results.at(2, "rhow_3"), results.at(0, "rhow_3")) << "the sea is at sea level";
    EXPECT_NE(results.at(3, "rhow_3"), results.at(0, "rhow_3")) << "a lake is not";
    for (const size_t bad : {4, 5}) {
        EXPECT_TRUE(results.is_fill(bad, "rhow_3"));
        EXPECT_EQ(results.at(bad, "water_flags"), 2);
    }
}

TEST(Water, SmileCorrectionUndoesAShiftOfAPowerLaw) {
    const swl_instrument *olci = swl_sensor_named("olci-a")->instrument;
    std::ostringstream text;
    text << "sza,saa,vza,vaa,ozone";
    for (int band = 1; band <= 21; band++)
        text << ",rho_" << band << ",lambda_" << band;
    for (const double shift_nm : {0.0, 0.8}) {
        text << "\n40,140,20,100,0";
        for (int band = 0; band < 21; band++)
            text << "," << 0.2 * pow((olci->wavelength_nm[band] + shift_nm) / 400, -3.5) << ","
                 << olci->wavelength_nm[band] + shift_nm;
    }
    Settings settings = {{"sensor", "olci-a"}, {"as", "water"}, {"nets", made_up_nets()}};
    const std::string input = write_text(scratch("in.csv"), text.str());
    const Table corrected(pixels(input, settings));
    settings["smile"] = "off";
    const Table plain(pixels(input, settings));
    EXPECT_NEAR(corrected.at(1, "rhotosa_3") / corrected.at(0, "rhotosa_3"), 1, 5e-5);
    EXPECT_NEAR(plain.at(1, "rhotosa_3") / plain.at(0, "rhotosa_3"), 1 - 3.5 * 0.8 / 443, 5e-5);
}

TEST(Water, MatchesTheRestOfC2rcc) {
    NEEDS_REFERENCE();
    const Settings names = {{"a_pig", "apig"},
                            {"a_det", "adet"},
                            {"a_gelb", "agelb"},
                            {"b_part", "bpart"},
                            {"b_wit", "bwit"},
                            {"kd_489", "kd489"},
                            {"kd_min", "kdmin"},
                            {"chl", "in_chl"},
                            {"tsm", "in_tsm"},
                            {"rhown_1", "in_rhown_1"},
                            {"rhown_10", "in_rhown_10"},
                            {"a_pig_uncertainty", "unc_apig"},
                            {"a_det_uncertainty", "unc_adet"},
                            {"a_gelb_uncertainty", "unc_agelb"},
                            {"b_part_uncertainty", "unc_bpart"},
                            {"b_wit_uncertainty", "unc_bwit"},
                            {"a_gd_uncertainty", "unc_adg"},
                            {"a_tot_uncertainty", "unc_atot"},
                            {"b_tot_uncertainty", "unc_btot"},
                            {"kd_489_uncertainty", "unc_kd489"}};
    /* These rows are no reference: SNAP gave its nets a negative azimuth. */
    const std::map<std::string, std::set<size_t>> with_snaps_azimuth_defect = {
        {"c2rcc_olci", {331, 332, 340, 344, 347}},
        {"c2rcc_meris", {208, 269, 276, 280, 294}},
        {"c2rcc_olci_extra", {}},
        {"c2rcc_meris_extra", {}}};
    /* Our bit, and SNAP's. */
    const std::pair<unsigned, unsigned> flags[] = {{4, 2},          {8, 1},          {16, 8},          {128, 4},
                                                   {256, 1U << 15}, {512, 31U << 5}, {1024, 31U << 10}};
    for (const auto &[set, left_out] : with_snaps_azimuth_defect) {
        const bool olci = set.starts_with("c2rcc_olci");
        const Table both(pixels(with_column(reference("nets/golden/chain_" + set + ".csv"), "land", "1"),
                                {{"sensor", olci ? "olci-a" : "meris-rr"},
                                 {"as", "water"},
                                 {"nets", reference(olci ? "nets/data/c2rcc_olci" : "nets/data/c2rcc_meris")}}));
        Values errors;
        double other_flags = 0;
        for (size_t row = 0; row < both.rows(); row++) {
            if (left_out.count(row + 1))
                continue;
            for (const auto &[ours, theirs] : names)
                errors.push_back(fabs(both.at(row, ours) / both.at(row, theirs) - 1));
            EXPECT_NEAR(both.at(row, "oos_rhow"), both.at(row, "in_oos_rhow"), 0.005);
            other_flags += !std::all_of(std::begin(flags), std::end(flags), [&](auto bits) {
                return !(static_cast<unsigned>(both.at(row, "water_flags")) & bits.first) ==
                       !(static_cast<unsigned>(both.at(row, "flags")) & bits.second);
            });
        }
        /* NETS.md gives 2.0e-2 and 10 rows for any evaluator without SNAP's table of sigmoids. */
        if (olci)
            known_miss(set + " water part, worst", largest(errors), 2.0e-2, set == "c2rcc_olci" ? 2.05e-2 : 2.2e-2);
        else
            EXPECT_LE(figure(set + " water part, worst", largest(errors)), 2.0e-2);
        EXPECT_LE(figure(set + " rows with other flags than SNAP's", other_flags), 5);
    }
}

TEST(Water, The2004PairIsSelfConsistentAndTakesRegionalFactors) {
    NEEDS_REFERENCE();
    const std::string input = reference("nets/golden/chain_beam2011_meris_extra.csv");
    Settings settings = {{"sensor", "meris-rr"}, {"as", "water"}, {"nets", reference("nets/data/atbd2011")}};
    const Table plain(pixels(input, settings));
    settings["parameters"] = "chl_factor=42,tsm_exponent=2";
    const Table regional(pixels(input, settings));
    Values misfits;
    for (size_t row = 0; row < plain.rows(); row++) {
        misfits.push_back(plain.at(row, "oos_rhow"));
        EXPECT_NEAR(plain.at(row, "rhown_5") / (SWL_PI * plain.at(row, "rlw_norm_5")), 1, 0.005) << row;
        EXPECT_NEAR(regional.at(row, "chl") / (42 * pow(plain.at(row, "a_pig"), 1.04)), 1, 1e-4);
        EXPECT_NEAR(regional.at(row, "tsm") / (1.73 * pow(plain.at(row, "tsm") / 1.73, 2)), 1, 1e-4);
    }
    EXPECT_LT(median(misfits), 1);
    settings["parameters"] = "chl_fatcor=42";
    EXPECT_NE(try_pixels(input, settings).message.find("no parameter 'chl_fatcor'"), std::string::npos);
}
