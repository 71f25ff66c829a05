#include "table_sink.h"

#include "table.h"

typedef struct table_sink {
    const swl_plan *plan;
    swl_table *table;
} table_sink;

static swl_status begin(void *context, const char *device, size_t workers, swl_error *error) {
    (void)device;
    (void)workers;
    const table_sink *sink = context;
    const swl_result_list *list = &sink->plan->results;
    for (size_t i = 0; i < list->count; i++)
        if (!list->results[i].hidden && !swl_table_column(sink->table, list->results[i].name))
            return SWL_NO_MEMORY(error);
    return SWL_OK;
}

static swl_status take(void *context, const swl_finished_tile *tile, swl_error *error) {
    (void)error;
    const table_sink *sink = context;
    const swl_plan *plan = sink->plan;
    const size_t first = (size_t)(tile->strip.row - plan->window.row) * (size_t)tile->strip.columns;
    const size_t count = SWL_MIN(swl_region_pixels(tile->strip), sink->table->rows - first);
    const swl_column *column = sink->table->columns;
    for (const swl_result *result = plan->results.results; result < plan->results.results + plan->results.count;
         column += !result++->hidden)
        for (size_t pixel = 0; pixel < count && !result->hidden; pixel++)
            column->values[first + pixel] =
                swl_result_value(result, tile->results, swl_tile_capacity(&plan->strip), pixel);
    return SWL_OK;
}

swl_status swl_run_to_table(swl_plan *plan, swl_device device, size_t pixels, swl_table **results, swl_report *report,
                            swl_error *error) {
    table_sink sink = {plan, *results = swl_table_create(pixels)};
    if (!sink.table)
        return SWL_NO_MEMORY(error);
    SWL_TRY(swl_run(plan, device, &(swl_sink){begin, take, &sink, false}, report, error));
    sink.table->notes = plan->source->notes;
    report->pixels[SWL_CLASS_INVALID] -= (int64_t)(swl_region_pixels(plan->window) - pixels);
    return SWL_OK;
}
