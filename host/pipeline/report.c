#include "report.h"

#include "parallel.h"

#include <stdlib.h>
#include <string.h>

void swl_report_add(swl_report *sum, const swl_report *part) {
    for (int pixel_class = 0; pixel_class < SWL_CLASSES; pixel_class++)
        sum->pixels[pixel_class] += part->pixels[pixel_class];
    sum->converged = part->converged < 0 ? -1 : sum->converged + part->converged;
    sum->tile_seconds += part->tile_seconds;
    sum->waiting_seconds += part->waiting_seconds;
    sum->threads = SWL_MAX(sum->threads, part->threads);
    memcpy(sum->device, part->device, sizeof sum->device);
    swl_stage_totals_add(&sum->stages, &part->stages);
}

swl_status swl_report_deliver(swl_report report, double start_seconds, swl_status status, swl_report **destination) {
    report.seconds = swl_clock_seconds() - start_seconds - report.waiting_seconds;
    swl_stage_add(&report.stages, SWL_STAGE_SETUP, report.seconds - report.tile_seconds,
                  report.stages.pixels[SWL_STAGE_READ]);
    if (status == SWL_OK && destination && (*destination = malloc(sizeof report)))
        **destination = report;
    return status;
}

void swl_report_destroy(swl_report *report) {
    free(report);
}

int64_t swl_report_pixels(const swl_report *report, swl_pixel_class pixel_class) {
    return (unsigned)pixel_class < SWL_CLASSES ? report->pixels[pixel_class] : 0;
}

int64_t swl_report_converged(const swl_report *report) {
    return report->converged;
}

double swl_report_seconds(const swl_report *report) {
    return report->seconds;
}

int swl_report_threads(const swl_report *report) {
    return report->threads;
}

const char *swl_report_device(const swl_report *report) {
    return report->device;
}

const char *swl_report_stage(const swl_report *report, size_t index, double *seconds, int64_t *pixels) {
    static const char *const names[SWL_STAGES] = {"read",   "survey",   "classify",
#define RETRIEVAL(ID, name) #name,
#define NETS() "water", "nets",
#include "catalogue.def"
                                                  "upload", "download", "decode",   "deflate",
                                                  "write",  "locked",   "setup"};
    for (size_t stage = 0; stage < SWL_STAGES; stage++)
        if (report->stages.pixels[stage] > 0 && index-- == 0) {
            *seconds = report->stages.seconds[stage];
            *pixels = report->stages.pixels[stage];
            return names[stage];
        }
    return NULL;
}

const char *swl_report_count(const swl_report *report, size_t index, int64_t *count) {
    static const char *const names[SWL_COUNTERS] = {"cuda_calls", "bytes_up", "bytes_down"};
    if (index >= SWL_COUNTERS || !report->stages.counts[SWL_CUDA_CALLS])
        return NULL;
    *count = report->stages.counts[index];
    return names[index];
}
