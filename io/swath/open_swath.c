#include "open_swath.h"

#include "formats.h"
#include "swath.h"
#include "view_swath.h"

swl_status swl_swath_open(const char *path, const swl_sensor *sensor, swl_source **source, swl_error *error) {
    swl_container *container;
    SWL_TRY(swl_container_open(path, &container, error));
    return (container->views ? swl_view_swath_over : swl_swath_over)(path, container, sensor, source, error);
}
