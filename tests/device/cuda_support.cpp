#include "cuda_support.h"

std::string nvcc_ptx() {
    const std::string one_of_several = read_text(SWL_NVCC_FOLDER "/kernels.compute_75.ptx");
    std::string text = one_of_several.empty() ? read_text(SWL_NVCC_FOLDER "/kernels.ptx") : one_of_several;
    if (text.empty())
        throw std::runtime_error("nvcc left no PTX");
    return text;
}

struct Tolerance {
    std::string name;
    double absolute, relative;
    std::string sigma;
};

double worst_share_apart(const std::string &label, const std::string &cpu, const std::string &gpu) {
    std::vector<Tolerance> tolerances = {{"pixel_class", 0, 0, ""},
                                         {"pixel_flags", 0, 0, ""},
                                         {"cloud_probability", 0.02, 0, ""},
                                         {"water_quality", 0, 0, ""},
                                         {"cloud_type", 0, 0, ""},
                                         {"ctp", 1.5, 0, "ctp_uncertainty"},
                                         {"cot", 0.01, 0.01, "cot_uncertainty"},
                                         {"aot_865", 1e-3, 0.02, ""},
                                         {"aerosol_height", 30, 0, "aerosol_height_uncertainty"}};
    for (const std::string &name : image_names(cpu))
        if (name.starts_with("rhow_") && name != "rhow_uncertainty")
            tolerances.push_back({name, 1.1e-5, 2e-4, ""});
        else if (name == "o2_surface_pressure" || name == "texture_entropy")
            tolerances.push_back({name, name == "texture_entropy" ? 1e-3 : 1.5, 0, ""});
    Values shares;
    for (const Tolerance &t : tolerances) {
        const Values a = image(cpu, t.name);
        Values allowed = t.sigma.empty() ? Values(a.size()) : image(cpu, t.sigma);
        for (size_t i = 0; i < a.size(); i++)
            allowed[i] = t.absolute + t.relative * fabs(a[i]) + 0.2 * allowed[i];
        shares.push_back(share_apart(a, image(gpu, t.name), allowed));
        if (shares.back() > 0)
            figure(label + ", " + t.name + ": share apart", shares.back());
    }
    return figure(label + ": share apart", largest(shares));
}

const std::string &small_granule() {
    static const std::string path = simulated({{"size", "48,20"}, {"cloud-cover", "0.3"}});
    return path;
}

void expect_identical(const std::string &a, const std::string &b) {
    for (const std::string &name : image_names(a))
        EXPECT_TRUE(identical(image(a, name), image(b, name))) << name;
}

Settings on_the_gpu(Settings more) {
    more.insert({{"device", "cuda"}, {"threads", "1"}, {"calibration", "none"}});
    return more;
}

Settings through_cublas(Settings more) {
    static const std::string nets = made_up_nets();
    more.insert({"nets", nets});
    return on_the_gpu(more);
}

TrustedGpu::TrustedGpu(const Settings &settings) : options_(options_of(settings)) {
    for (const swl_gpu_finding passed : {SWL_FUSED_PASSED, SWL_CUBLAS_PASSED})
        swl_gpus_found(options_->tables, passed, UINT32_MAX);
}

Outcome TrustedGpu::attempt(const std::string &granule, const Settings &changes) const {
    const std::unique_ptr<swl_options, void (*)(swl_options *)> own(swl_options_copy(options()), swl_options_destroy);
    for (const auto &[name, value] : changes)
        MUST(swl_options_set, own.get(), name.c_str(), value.c_str());
    Outcome outcome{SWL_OK, "", "", scratch("product.nc")};
    swl_error error{};
    outcome.status = swl_process_swath(granule.c_str(), outcome.output.c_str(), own.get(), nullptr, &error);
    outcome.message = error.message;
    return outcome;
}

std::string TrustedGpu::product(const std::string &granule, const Settings &changes) const {
    const Outcome outcome = attempt(granule, changes);
    if (outcome.status != SWL_OK)
        throw std::runtime_error(outcome.message);
    return outcome.output;
}
