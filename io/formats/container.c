#include "container.h"

#include <string.h>
#include <unistd.h>

swl_status swl_container_open(const char *path, swl_container **container, swl_error *error) {
    if (swl_is_folder(path))
        return swl_sen3_open(path, container, error);
    int descriptor;
    size_t size;
    char head[1024] = "";
    SWL_TRY(swl_open_file(path, &descriptor, &size, error));
    const ssize_t length = read(descriptor, head, sizeof head - 1);
    close(descriptor);
    if (length <= 0)
        return SWL_BAD_INPUT(error, "%s: the file is empty", path);
    if (strncmp(head, "CDF", 3) == 0 || strncmp(head, "\x89HDF", 4) == 0)
        return swl_snap_netcdf_open(path, container, error);
    if (strstr(head, "<Dimap_Document"))
        return swl_dimap_open(path, container, error);
    if (strstr(head, "XFDU"))
        return swl_sen3_open(swl_path_folder(path).text, container, error);
    if (strncmp(head, "PK", 2) == 0)
        return swl_sen3_zip_open(path, container, error);
    if (strncmp(head, "PRODUCT=", 8) == 0)
        return swl_n1_open(path, container, error);
    return SWL_BAD_INPUT(
        error, "%s: not a SEN3 folder or zip, an N1 file, a BEAM-DIMAP .dim file or a NetCDF export from SNAP", path);
}
