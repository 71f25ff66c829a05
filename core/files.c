#include "files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libdeflate.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

swl_path swl_path_format(const char *format, ...) {
    swl_path path;
    va_list arguments;
    va_start(arguments, format);
    if (vsnprintf(path.text, sizeof path.text, format, arguments) >= (int)sizeof path.text)
        path.text[0] = '\0';
    va_end(arguments);
    return path;
}

/* Finds the last component of a path as [*start, *end). */
static void last_component(const char *path, int *start, int *end) {
    *end = (int)strnlen(path, SWL_PATH_SIZE);
    while (*end > 1 && path[*end - 1] == '/')
        --*end;
    *start = *end;
    while (*start > 0 && path[*start - 1] != '/')
        --*start;
}

swl_path swl_path_folder(const char *path) {
    int start, end;
    last_component(path, &start, &end);
    return start == 0 ? swl_path_format(".") : swl_path_format("%.*s", SWL_MAX(start - 1, 1), path);
}

swl_path swl_path_name(const char *path) {
    int start, end;
    last_component(path, &start, &end);
    return swl_path_format("%.*s", end - start, path + start);
}

bool swl_has_ending(const char *name, const char *ending) {
    return strlen(name) >= strlen(ending) && strcasecmp(name + strlen(name) - strlen(ending), ending) == 0;
}

bool swl_is_folder(const char *path) {
    struct stat about;
    return stat(path, &about) == 0 && S_ISDIR(about.st_mode);
}

bool swl_is_regular_file(const char *path) {
    struct stat about;
    return stat(path, &about) == 0 && S_ISREG(about.st_mode);
}

bool swl_exists(const char *path) {
    return access(path, F_OK) == 0;
}

size_t swl_list_folder(const char *folder, const char *suffix, swl_path *paths, size_t most) {
    struct dirent **entries = NULL;
    const int count = scandir(folder, &entries, NULL, alphasort);
    size_t found = 0;
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        const size_t length = strlen(name);
        if (name[0] != '.' && length >= strlen(suffix) && strcmp(name + length - strlen(suffix), suffix) == 0) {
            if (found < most)
                paths[found] = swl_path_format("%s/%s", folder, name);
            found++;
        }
        free(entries[i]);
    }
    free(entries);
    return found;
}

void swl_remove_folder(const char *folder) {
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));)
        unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
    rmdir(folder);
}

swl_status swl_open_file(const char *path, int *descriptor, size_t *size, swl_error *error) {
    /* O_NONBLOCK keeps a named pipe from hanging the open. */
    *descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (*descriptor < 0)
        return SWL_BAD_INPUT(error, "%s: %s", path, strerror(errno));
    struct stat about;
    if (fstat(*descriptor, &about) != 0 || !S_ISREG(about.st_mode)) {
        close(*descriptor);
        *descriptor = -1;
        return SWL_BAD_INPUT(error, "%s: not a regular file", path);
    }
    *size = (size_t)about.st_size;
    return SWL_OK;
}

static swl_status read_all(int descriptor, const char *path, char *text, size_t size, swl_error *error) {
    if (!text)
        return SWL_NO_MEMORY(error);
    for (size_t done = 0; done < size;) {
        const ssize_t got = read(descriptor, text + done, size - done);
        if (got <= 0)
            return SWL_BAD_INPUT(error, "%s: %s", path, got ? strerror(errno) : "the file shrank while it was read");
        done += (size_t)got;
    }
    return SWL_OK;
}

swl_status swl_read_file(swl_arena *arena, const char *path, size_t limit_bytes, char **text, size_t *size,
                         swl_error *error) {
    int descriptor;
    SWL_TRY(swl_open_file(path, &descriptor, size, error));
    if (*size > limit_bytes) {
        close(descriptor);
        return SWL_BAD_INPUT(error, "%s: larger than the limit of %zu MiB", path, limit_bytes >> 20);
    }
    *text = SWL_NEW(arena, char, *size + 1);
    const swl_status status = read_all(descriptor, path, *text, *size, error);
    close(descriptor);
    return status;
}

uint32_t swl_checksum(uint32_t running, const void *bytes, size_t size) {
    return libdeflate_crc32(running, bytes, size);
}

static swl_status cannot_write(const char *path, swl_error *error) {
    if (errno == EEXIST)
        return SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: already exists; use --overwrite to replace it", path);
    return SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: cannot write: %s", path, strerror(errno));
}

static bool is_same_file(const char *a, const char *b) {
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

swl_status swl_check_not_input(const char *output, const char *input, swl_error *error) {
    swl_path file, folder;
    const bool is_inside = realpath(output, file.text) && realpath(input, folder.text) &&
                           strncmp(file.text, folder.text, strlen(folder.text)) == 0 &&
                           file.text[strlen(folder.text)] == '/';
    if (is_inside || is_same_file(output, input) ||
        (swl_exists(output) && is_same_file(swl_path_folder(output).text, input)))
        return SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: belongs to the input, and will not be replaced", output);
    return SWL_OK;
}

bool swl_is_same_place(const char *first, const char *second) {
    return strcmp(first, second) == 0 || is_same_file(first, second) ||
           (strcmp(swl_path_name(first).text, swl_path_name(second).text) == 0 &&
            is_same_file(swl_path_folder(first).text, swl_path_folder(second).text));
}

swl_status swl_check_output_name(const char *path, swl_output_format format, swl_error *error) {
    static const char *const names[] = {"NetCDF (.nc)", "PNG (.png)", "CSV (.csv)", "GeoTIFF (.tif)"};
    /* Nothing here writes these. */
    static const char others[] =
        ".jp2.jpg.jpeg.gif.bmp.svg.pdf.hdf.zarr.dim.img.hdr.n1.sen3.grib.grb.grib2.shp.gpkg.kml."
        "kmz.json.geojson.xml.html.tsv.xls.xlsx.ods.parquet.mat.npy.npz.zip.tar.gz.tgz.bz2.xz.";
    static const char *const endings[] = {".nc.nc4.cdf.h5.hdf5.", ".png.", ".csv.txt.", ".tif.tiff.gtiff.geotiff.",
                                          others};
    const swl_path name = swl_path_name(path);
    const char *ending = strrchr(name.text, '.');
    for (size_t i = 0; ending && ending[1] && i < SWL_COUNT(endings); i++)
        if (i != format && strcasestr(endings[i], swl_path_format("%s.", ending).text))
            return SWL_FAIL(error, SWL_ERROR_USAGE, "%s: the ending %s promises another format, but this output is %s",
                            path, ending, names[format]);
    return SWL_OK;
}

swl_status swl_temporary_name(const char *path, swl_path *temporary, swl_error *error) {
    /* Random rather than the process number, which nodes sharing a folder can have in common. */
    uint32_t tag;
    if (getrandom(&tag, sizeof tag, 0) < 0)
        return cannot_write(path, error);
    *temporary = swl_path_format("%s/.%.200s.%08x.partial", swl_path_folder(path).text, swl_path_name(path).text, tag);
    return SWL_OK;
}

swl_status swl_pending_begin(swl_pending_file *file, const char *path, bool overwrite, swl_error *error) {
    file->temporary.text[0] = '\0';
    struct stat about;
    if (stat(path, &about) == 0) {
        if (!S_ISREG(about.st_mode))
            return SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: exists and is not a regular file", path);
        errno = EEXIST;
        if (!overwrite)
            return cannot_write(path, error);
    }
    swl_path temporary;
    SWL_TRY(swl_temporary_name(path, &temporary, error));
    const int descriptor = open(temporary.text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return cannot_write(path, error);
    close(descriptor);
    *file = (swl_pending_file){temporary, swl_path_format("%s", path), overwrite};
    return SWL_OK;
}

static bool publish(const swl_pending_file *file) {
    const int descriptor = open(file->temporary.text, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    const bool flushed = fsync(descriptor) == 0;
    close(descriptor);
    if (!flushed)
        return false;
    if (!file->overwrite) {
        /* link() refuses a name that another run took meanwhile. Some file systems lack it. */
        if (link(file->temporary.text, file->final.text) == 0)
            return true;
        if (errno == EEXIST)
            return false;
    }
    return rename(file->temporary.text, file->final.text) == 0;
}

swl_status swl_pending_end(swl_pending_file *file, swl_status status, swl_error *error) {
    if (!file->temporary.text[0])
        return status;
    if (status == SWL_OK && !publish(file))
        status = cannot_write(file->final.text, error);
    unlink(file->temporary.text);
    file->temporary.text[0] = '\0';
    return status;
}

swl_status swl_pending_open(const swl_pending_file *file, FILE **stream, swl_error *error) {
    *stream = fopen(file->temporary.text, "wbe");
    return *stream ? SWL_OK : cannot_write(file->final.text, error);
}

swl_status swl_pending_close(const swl_pending_file *file, FILE *stream, swl_status status, swl_error *error) {
    const bool failed = ferror(stream);
    return (fclose(stream) != 0 || failed) && status == SWL_OK ? cannot_write(file->final.text, error) : status;
}

swl_status swl_pending_insert(const swl_pending_file *file, size_t offset, const void *bytes, size_t size,
                              swl_error *error) {
    char block[1 << 16];
    FILE *stream = fopen(file->temporary.text, "r+be");
    if (!stream)
        return cannot_write(file->final.text, error);
    bool ok = fseeko(stream, 0, SEEK_END) == 0;
    for (size_t end = (size_t)ftello(stream), count; ok && size && end > offset; end -= count) {
        count = SWL_MIN(sizeof block, end - offset);
        ok = fseeko(stream, (off_t)(end - count), SEEK_SET) == 0 && fread(block, 1, count, stream) == count &&
             fseeko(stream, (off_t)(end - count + size), SEEK_SET) == 0 && fwrite(block, 1, count, stream) == count;
    }
    ok = ok && fseeko(stream, (off_t)offset, SEEK_SET) == 0 && fwrite(bytes, 1, size, stream) == size;
    return swl_pending_close(file, stream, ok ? SWL_OK : cannot_write(file->final.text, error), error);
}
