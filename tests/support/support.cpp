#include "support.h"

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <glob.h>
#include <random>
#include <sstream>

std::string reference(const std::string &pattern) {
    const char *folder = getenv("SWATHLIGHT_REFERENCE");
    glob_t found{};
    const bool unique =
        folder && glob((folder + ("/" + pattern)).c_str(), 0, nullptr, &found) == 0 && found.gl_pathc == 1;
    std::string path = unique ? found.gl_pathv[0] : "";
    globfree(&found);
    if (!unique)
        throw std::runtime_error("the reference folder does not have exactly one " + pattern);
    return path;
}

std::string scratch(const std::string &name) {
    static struct Folder {
        std::string path = std::filesystem::temp_directory_path() / "swathlight-test-XXXXXX";
        int used = 0;
        Folder() {
            if (!mkdtemp(path.data()))
                abort();
        }
        ~Folder() {
            std::error_code ignored;
            std::filesystem::remove_all(path, ignored);
        }
    } folder;
    const std::string own = folder.path + "/" + std::to_string(folder.used++);
    std::filesystem::create_directory(own);
    return own + "/" + name;
}

std::string read_text(const std::string &path) {
    std::ostringstream text;
    text << std::ifstream(path).rdbuf();
    return text.str();
}

std::string write_text(const std::string &path, const std::string &text) {
    std::filesystem::create_directories(std::filesystem::path(path).parent_path());
    std::ofstream(path) << text;
    return path;
}

Table::Table(const std::string &path) {
    MUST(swl_csv_read, &arena_, path.c_str(), &csv_);
    if (rows() == 0)
        throw std::runtime_error(path + " has no rows");
}

bool Table::has(const std::string &column) const {
    return swl_csv_find(&csv_, column.c_str()) != SWL_NO_COLUMN;
}

std::string Table::text(size_t row, const std::string &column) const {
    if (!has(column))
        throw std::runtime_error("no column " + column);
    return swl_csv_text(&csv_, row, swl_csv_find(&csv_, column.c_str()));
}

double Table::at(size_t row, const std::string &column) const {
    if (is_fill(row, column))
        throw std::runtime_error("no value for " + column + " in row " + std::to_string(row));
    return number(std::stod(text(row, column)));
}

std::unique_ptr<swl_options, void (*)(swl_options *)> options_of(Settings settings) {
    std::unique_ptr<swl_options, void (*)(swl_options *)> options(swl_options_create(), swl_options_destroy);
    settings.insert({"device", "cpu"});
    for (const auto &[key, value] : settings)
        MUST(swl_options_set, options.get(), key.c_str(), value.c_str());
    return options;
}

template <typename Call> static Outcome attempt(const Settings &settings, const std::string &name, Call call) {
    Outcome outcome{SWL_OK, "", "", scratch(name)};
    const auto options = options_of(settings);
    swl_options_on_notice(
        options.get(), [](const char *line, void *to) { *static_cast<std::string *>(to) += line + std::string("\n"); },
        &outcome.notices);
    swl_error error{};
    outcome.status = call(outcome.output.c_str(), options.get(), &error);
    outcome.message = error.message;
    return outcome;
}

Outcome try_swath(const std::string &input, const Settings &settings) {
    return attempt(settings, "product.nc", [&](auto output, auto options, auto error) {
        return swl_process_swath(input.c_str(), output, options, nullptr, error);
    });
}

Outcome try_pixels(const std::string &input, const Settings &settings) {
    return attempt(settings, "results.csv", [&](auto output, auto options, auto error) {
        return swl_process_pixels(input.c_str(), output, options, nullptr, error);
    });
}

static std::string output_of(const Outcome &outcome) {
    if (outcome.status != SWL_OK)
        throw std::runtime_error(outcome.message);
    return outcome.output;
}

static void check_fill(const std::string &product) {
    static const struct {
        const char *start_of_name, *flags;
        int without_value;
    } rules[] = {{"ctp", "cloud_flags", SWL_CLOUD_NO_SOLUTION},
                 {"cot", "cloud_flags", SWL_CLOUD_NO_SOLUTION},
                 {"cloud_t", "cloud_flags", SWL_CLOUD_NO_SOLUTION},
                 {"rhow", "water_flags", 3},
                 {"chl", "water_flags", 3},
                 {"tsm", "water_flags", 3},
                 {"aot_", "aerosol_flags", 7},
                 {"angstrom", "aerosol_flags", 7},
                 {"aerosol_height", "aerosol_flags", 1 | SWL_AEROSOL_NO_HEIGHT}};
    const std::vector<std::string> names = image_names(product);
    for (const auto &rule : rules) {
        const Values flags = std::ranges::count(names, rule.flags) ? image(product, rule.flags) : Values{};
        for (const std::string &name : names) {
            const Values values =
                !flags.empty() && name.starts_with(rule.start_of_name) ? image(product, name) : Values{};
            for (size_t i = 0; i < values.size(); i++)
                if (!has_flag(flags[i], rule.without_value) && !std::isfinite(values[i]))
                    throw std::runtime_error(name + " has no value, and no flag says why");
        }
    }
}

std::string swath(const std::string &input, const Settings &settings) {
    std::string product = output_of(try_swath(input, settings));
    check_fill(product);
    return product;
}

std::string pixels(const std::string &input, const Settings &settings) {
    return output_of(try_pixels(input, settings));
}

std::string simulated(const Settings &settings) {
    return output_of(attempt(settings, "granule.SEN3", swl_simulate));
}

/* Opening a product takes far longer than reading one of its images. */
static int opened(const std::string &product) {
    static std::map<std::string, int> files;
    if (!files.count(product) && nc_open(product.c_str(), NC_NOWRITE, &files[product]) != NC_NOERR)
        throw std::runtime_error("cannot open " + product);
    return files[product];
}

Values image(const std::string &product, const std::string &name) {
    const int file = opened(product);
    int variable, dimensions[2];
    size_t rows, columns;
    if (nc_inq_varid(file, name.c_str(), &variable) != NC_NOERR)
        throw std::runtime_error("cannot read " + name + " from " + product);
    nc_inq_vardimid(file, variable, dimensions);
    nc_inq_dimlen(file, dimensions[0], &rows);
    nc_inq_dimlen(file, dimensions[1], &columns);
    Values values(rows * columns);
    double scale = 1, offset = 0, fill = NAN;
    EXPECT_EQ(nc_get_var_double(file, variable, values.data()), NC_NOERR);
    nc_get_att_double(file, variable, "scale_factor", &scale);
    nc_get_att_double(file, variable, "add_offset", &offset);
    nc_get_att_double(file, variable, "_FillValue", &fill);
    for (double &value : values)
        value = value == fill ? NAN : value * scale + offset;
    return values;
}

std::vector<std::string> image_names(const std::string &product) {
    const int file = opened(product);
    int count = 0, rank;
    std::vector<std::string> names;
    nc_inq_nvars(file, &count);
    for (int variable = 0; variable < count; variable++) {
        char name[NC_MAX_NAME + 1];
        nc_inq_var(file, variable, name, nullptr, &rank, nullptr, nullptr);
        if (rank == 2)
            names.emplace_back(name);
    }
    return names;
}

std::string net_text(const std::vector<int> &planes, double input_low, double input_high, double output_low,
                     double output_high) {
    std::mt19937 random(planes.back());
    std::uniform_real_distribution<double> weight(-1, 1);
    std::ostringstream text;
    text << "made up for a test\n#\n" << planes.front() << "\n";
    for (int i = 0; i < planes.front(); i++)
        text << input_low << " " << input_high << "\n";
    text << planes.back() << "\n";
    for (int i = 0; i < planes.back(); i++)
        text << output_low << " " << output_high << "\n";
    text << "$\n#planes=" << planes.size();
    for (const int size : planes)
        text << " " << size;
    for (size_t layer = 1; layer < planes.size(); layer++) {
        text << "\nbias " << layer << " " << planes[layer];
        for (int i = 0; i < planes[layer]; i++)
            text << "\n" << weight(random);
    }
    for (size_t layer = 1; layer < planes.size(); layer++) {
        text << "\nwgt " << layer - 1 << " " << planes[layer - 1] << " " << planes[layer];
        for (int i = 0; i < planes[layer - 1] * planes[layer]; i++)
            text << "\n" << weight(random) * (layer == 1 && i % planes[0] == 6 ? 0.01 : 1);
    }
    return text.str() + "\n";
}

std::string made_up_nets() {
    std::string folder = scratch("nets");
    write_text(folder + "/rtosa_aann/a.net", net_text({23, 7, 16}, -30, 30, -5, -1));
    write_text(folder + "/rtosa_rw/a.net", net_text({23, 11, 8, 16}, -30, 30, -8, -2));
    write_text(folder + "/rtosa_rpath/a.net", net_text({23, 9, 16}, -30, 30, -5, -1));
    write_text(folder + "/rtosa_trans/a.net", net_text({23, 5, 32}, -30, 30, 0.8, 1));
    return folder;
}

const swl_grid *shipped_cloud_grids(const swl_instrument *instrument) {
    static Arena arena;
    static std::map<const swl_instrument *, std::vector<swl_grid>> tables;
    std::vector<swl_grid> &grids = tables[instrument];
    if (grids.empty()) {
        grids.resize(SWL_CLOUD_GRIDS);
        for (swl_grid_file file :
             {swl_absorption_file(instrument, grids.data()), swl_cloud_file(instrument, grids.data())})
            MUST(swl_grid_file_read, &arena, &file, SWL_SOURCE_FOLDER "/luts/data", 1);
    }
    return grids.data();
}
