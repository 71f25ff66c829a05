/* Other programs must read what our deflate encoder writes. */
#include "support.h"

#include <random>
#include <zlib.h>

namespace {

using Bytes = std::vector<uint8_t>;
enum Kind { CONSTANT, NOISY, SKEWED, STEEP, RUNS, MISLEADING, KINDS };

/* STEEP would need codes that are too long. MISLEADING is noise wherever the encoder does not sample. */
void fill_plane(Kind kind, std::mt19937 &random, uint8_t *plane, size_t size) {
    std::geometric_distribution<int> skewed(kind == STEEP ? 0.5 : 0.05);
    const auto constant = static_cast<uint8_t>(random());
    for (size_t i = 0, run = 0; i < size; i++) {
        const bool is_sampled = i / SWL_SEGMENT_BYTES % SWL_SEGMENTS_PER_SAMPLE == 0;
        run = kind != RUNS ? 0 : run ? run - 1 : random() % (1 << random() % 11);
        plane[i] = kind == CONSTANT                                       ? constant
                   : run && i                                             ? plane[i - 1]
                   : kind == NOISY || (kind == MISLEADING && !is_sampled) ? random()
                                                                          : constant + skewed(random);
    }
}

int define_bytes(int file, const void *shape) {
    const int *sizes = static_cast<const int *>(shape);
    int dimensions[2], variable;
    nc_def_dim(file, "rows", 1, &dimensions[0]);
    nc_def_dim(file, "columns", sizes[0], &dimensions[1]);
    return swl_define_image(file, "image",
                            sizes[1] == 1   ? NC_UBYTE
                            : sizes[1] == 2 ? NC_USHORT
                                            : NC_UINT,
                            dimensions, 1, sizes[0], 1, &variable);
}

Bytes read_by_netcdf(const Bytes &stream, int size, int planes) {
    const std::string path = scratch("chunk.nc");
    const int shape[2] = {size, planes};
    swl_chunk_writer *writer;
    MUST(swl_chunk_writer_open, path.c_str(), "chunk.nc", define_bytes, shape, &writer);
    MUST(swl_chunk_writer_put_stream, writer, "image", (swl_region{0, 0, size, 1}), stream.data(), stream.size());
    MUST(swl_chunk_writer_close, writer, SWL_OK);
    Bytes elements(static_cast<size_t>(size) * planes), shuffled = elements;
    int file;
    EXPECT_EQ(nc_open(path.c_str(), NC_NOWRITE, &file), NC_NOERR);
    EXPECT_EQ(nc_get_var(file, 0, elements.data()), NC_NOERR);
    nc_close(file);
    for (size_t i = 0; i < elements.size(); i++)
        shuffled[i % planes * size + i / planes] = elements[i];
    return shuffled;
}

} // namespace

TEST(Encoder, ZlibLibdeflateAndNetcdfReadAnyPlanes) {
    std::mt19937 random(1);
    const int stored_block = SWL_STORED_SEGMENTS * SWL_SEGMENT_BYTES;
    const std::vector<int> sizes = {
        1,     2, 3, 8, 9, 33, 258, 259, 260, SWL_SEGMENT_BYTES, SWL_SEGMENT_BYTES + 1, stored_block, stored_block + 1,
        131072};
    for (size_t trial = 0; trial < 2 * KINDS * sizes.size(); trial++) {
        const bool is_listed = trial < KINDS * sizes.size();
        const int size = is_listed ? sizes[trial / KINDS] : 1 + static_cast<int>(random() % (1 << random() % 18)),
                  planes = 1 << random() % 3;
        Bytes original(static_cast<size_t>(size) * planes), back(original.size());
        for (size_t plane = 0; plane < planes; plane++)
            fill_plane(static_cast<Kind>((plane ? random() : trial) % KINDS), random, &original[plane * size], size);
        const size_t most = swl_most_stream_bytes(planes, size);
        Bytes stream(most + SWL_ENCODER_OVERSHOOT);
        stream.resize(swl_encode_planes(original.data(), planes, size, stream.data()));
        SCOPED_TRACE("trial " + std::to_string(trial) + " of " + std::to_string(size) + " bytes");
        ASSERT_LE(stream.size(), most);
        uLongf length = back.size();
        ASSERT_EQ(uncompress(back.data(), &length, stream.data(), stream.size()), Z_OK);
        ASSERT_TRUE(length == back.size() && back == original);
        back.assign(back.size(), 0);
        ASSERT_TRUE(swl_inflate(stream.data(), stream.size(), back.data(), back.size()) && back == original);
        ASSERT_TRUE(read_by_netcdf(stream, size, planes) == original);
    }
}

TEST(Encoder, RealProductsAreAtMostThreePerCentLargerThanByIsal) {
    NEEDS_REFERENCE();
    Arena arena;
    swl_deflater deflater = swl_deflater_create(&arena, 1 << 20, 1);
    for (const char *scene : {"meris-fr-cadiz/*.dim", "meris-rr-france-alps/*.dim", "olci-rr-baltic-repacked/*"}) {
        const std::string product = swath(reference(std::string("l1b/data/") + scene));
        double bytes[2] = {};
        int file, variable;
        nc_type type;
        ASSERT_EQ(nc_open(product.c_str(), NC_NOWRITE, &file), NC_NOERR);
        for (const std::string &name : image_names(product)) {
            const size_t pixels = image(product, name).size();
            std::vector<float> stored(pixels);
            nc_inq_varid(file, name.c_str(), &variable);
            nc_inq_vartype(file, variable, &type);
            ASSERT_EQ(nc_get_var(file, variable, stored.data()), NC_NOERR);
            for (const bool by_isal : {false, true})
                bytes[by_isal] += static_cast<double>(swl_deflate(&deflater, stored.data(), type == NC_FLOAT ? 4 : 2,
                                                                  pixels, pixels, by_isal || name.ends_with("itude")));
        }
        nc_close(file);
        EXPECT_LE(figure(std::string("size over ISA-L's, ") + scene, bytes[0] / bytes[1]), 1.03);
    }
}
