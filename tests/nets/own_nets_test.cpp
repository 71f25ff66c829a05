/* The shipped water nets against simulated truth and against C2RCC. */
#include "support.h"

namespace {

struct Sensor {
    std::string instrument, name;
    std::map<int, std::string> bands; /* by nm */
};

const Sensor SENSORS[] = {{"olci", "olci-a", {{443, "3"}, {490, "4"}, {560, "6"}, {665, "8"}}},
                          {"meris", "meris-rr", {{443, "2"}, {490, "3"}, {560, "5"}, {665, "7"}}}};

double median_error(const Table &table, const std::string &kind, const std::string &column, const std::string &truth) {
    Values errors;
    for (size_t row = 0; row < table.rows(); row++)
        if (!table.is_fill(row, truth) && (kind == "all" || kind == table.text(row, "water_kind") ||
                                           (kind == "glint" && table.at(row, "true_glint") > 0.02)))
            errors.push_back(fabs(table.at(row, column) / table.at(row, truth) - 1));
    return median(errors);
}

} // namespace

TEST(OwnNets, BeatC2rccOnTheTruthSets) {
    NEEDS_REFERENCE();
    for (const Sensor &sensor : SENSORS) {
        const Table results(pixels(reference("truth/water_" + sensor.instrument + ".csv"),
                                   {{"sensor", sensor.name}, {"as", "water"}, {"calibration", "none"}}));
        for (const std::string kind : {"all", "clear", "coastal", "turbid", "glint"})
            for (const auto &[nm, band] : sensor.bands) {
                const std::string label =
                    (std::ostringstream() << sensor.instrument << " " << kind << " " << nm << " nm, per cent").str();
                const double ours =
                    figure(label, 100 * median_error(results, kind, "rhow_" + band, "true_rhow_" + band));
                const double theirs = 100 * median_error(results, kind, "c2rcc_rhow_" + band, "true_rhow_" + band);
                /* docs/water.md gives the cause. */
                if (kind == "clear" && nm == 665)
                    known_miss(label, ours, theirs, 60);
                else
                    EXPECT_LE(ours, (kind == "all" && nm != 665 ? 0.7 : 1) * theirs) << label;
            }
        EXPECT_LE(figure(sensor.instrument + " chlorophyll", median_error(results, "all", "chl", "true_chl")),
                  median_error(results, "all", "c2rcc_chl", "true_chl"));
        const std::string green = "rhow_" + sensor.bands.at(560);
        double covered = 0;
        for (size_t row = 0; row < results.rows(); row++)
            covered += fabs(results.at(row, "true_" + green) / results.at(row, green) - 1) <
                       results.at(row, "rhow_uncertainty");
        EXPECT_NEAR(
            figure(sensor.instrument + " share within the uncertainty", covered / static_cast<double>(results.rows())),
            0.675, 0.175);
    }
}

TEST(OwnNets, StayNearC2rccOnRealWater) {
    NEEDS_REFERENCE();
    for (const Sensor &sensor : SENSORS) {
        const Table results(pixels(reference("nets/golden/chain_c2rcc_" + sensor.instrument + "_extra.csv"),
                                   {{"sensor", sensor.name}, {"as", "water"}}));
        const std::string green = "rhow_" + sensor.bands.at(560);
        Values differences;
        for (size_t row = 0; row < results.rows(); row++)
            if (results.text(row, "flags") == "2147483648")
                differences.push_back(fabs(results.at(row, green) / results.at(row, "in_" + green) - 1));
        EXPECT_LT(figure(sensor.instrument + " median difference from C2RCC at 560 nm", median(differences)), 0.35);
    }
}

TEST(OwnNets, CostUnder30000MultiplyAdds) {
    for (const Sensor &sensor : SENSORS) {
        int multiply_adds = 0;
        for (const char *role : {"air", "correction", "scope", "uncertainty", "constituents"}) {
            Arena arena;
            swl_net net;
            MUST(swl_net_read, &arena,
                 swl_path_format("%s/nets/data/%s/%s/%s.net", SWL_SOURCE_FOLDER, sensor.instrument.c_str(), role, role)
                     .text,
                 &net);
            for (int i = 0; i < net.layer_count; i++)
                multiply_adds += net.layers[i].inputs * net.layers[i].outputs;
        }
        EXPECT_LT(figure(sensor.instrument + " multiply-adds", multiply_adds), 30000);
    }
}

TEST(OwnNets, GetTheirSatellitesGainsUnlessToldOtherwise) {
    std::string header = "sza,saa,vza,vaa,ozone", row = "\n40,140,20,100,0";
    for (int band = 1; band <= 21; band++) {
        header += ",rho_" + std::to_string(band);
        row += ",0.1";
    }
    const std::string input = write_text(scratch("in.csv"), header + row);
    const auto gain = [&](Settings settings) {
        settings.insert({{"as", "water"}, {"sensor", "olci-a"}});
        return Table(pixels(input, settings)).at(0, "rhotosa_3") / 0.1;
    };
    EXPECT_NEAR(gain({}), 0.974919, 1e-5);
    EXPECT_NEAR(gain({{"sensor", "olci-b"}}), 0.992215, 1e-5);
    EXPECT_NEAR(gain({{"calibration", "none"}}), 1, 1e-5);
    EXPECT_NEAR(gain({{"nets", SWL_SOURCE_FOLDER "/nets/data/olci"}}), 0.974919, 1e-5);
    EXPECT_NEAR(gain({{"calibration", write_text(scratch("gains.csv"), "band,gain\n3,1.02\n")}}), 1.02, 1e-5);
}
