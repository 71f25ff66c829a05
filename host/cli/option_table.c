/* Every option of the program, with its help. */
#include "commands.h"

#include <string.h>

static const option_help OPTIONS[] = {
    {"settings", "FILE", "lines of name = value, for any of these options; flags override it"},
    {"sensor", "NAME", "(default: what a swath says; train takes all)"},
    {"collection", "N", "of OLCI, such as 3 or 4, which decides gains and drift (default: what a swath says)"},
    {"as", "CLASS", "cloud, water or land: skip classification"},
    {"products", "LIST", "(default: all that the input's bands allow)"},
    {"variables", "LIST",
     "write only these, such as ctp,rhow,aot_865 (default: all but the diagnostics; for map and extract, the main "
     "ones)"},
    {"compression", "0-9", "of the product; above 1 is several times slower (default: 1)"},
    {"nets", "DIR", "a net set for the water product (default: our own)"},
    {"parameters", "N=V,...", "of the net set: chl_factor, chl_exponent, tsm_factor, tsm_exponent"},
    {"calibration", "C", "default, none (for simulated data) or a CSV file of gains (default: default)"},
    {"aerosol-models", "M", "standard or continuous (default: continuous)"},
    {"cloud-types", "FILE", "a CSV file of cloud types and their limits (default: the shipped one)"},
    {"cloud-profiles", "FILE", "a CSV file of extinction profiles (default: the shipped one)"},
    {"albedo-map", "FILE.nc", "land albedo at 765 nm under cloud (default: from nearby clear pixels)"},
    {"aot-765", "AOT", "aerosol around clouds, where the input has none (default: 0.078)"},
    {"height-threshold", "AOT", "the least aerosol thickness that is given a height; 0 for all (default: 0.1)"},
    {"reduced-resolution", NULL, "OLCI pixels are of 1.2 km, where the input does not say (default: 300 m)"},
    {"smile", "on|off", "move water bands to their mean wavelengths; SNAP does not (default: on)"},
    {"temperature", "C", "of the water, where the input has none (default: 15)"},
    {"salinity", "S", "of the water, where the input has none (default: 35)"},
    {"window", "X,Y,W,H", "process only these pixels, counted from 0"},
    {"bbox", "S,W,N,E", "only the window, or the map, around this box, in degrees; W may exceed E"},
    {"polygon", "FILE", "GeoJSON or WKT in degrees: the window around it, the map within it, or statistics of each"},
    {"crs", "EPSG:N", "or any other system that PROJ knows (default: UTM, polar or degrees, as suits the area)"},
    {"resolution", "STEP", "of the map, in the unit of its system (default: about a pixel)"},
    {"min-quality", "0-3", "the least quality that is kept (default: 2)"},
    {"box", "N", "pixels along the side of the box around a site (default: 3)"},
    {"stac", NULL, "write a STAC item beside each product, as NAME.json"},
    {"diagnostics", NULL, "add angles, reflectances and the retrievals' inner values"},
    {"attribute", "NAME=VALUE", "a global attribute of the product, such as institution=...; may be repeated"},
    {"quicklook", "FILE.png", "draw the result"},
    {"list", "FILE", "more inputs, one on each line"},
    {"shard", "I/N", "take only every N-th input, starting with number I from 0"},
    {"settle", "SECONDS", "for which a granule must be unchanged before it is taken (default: 10)"},
    {"timeout", "SECONDS", "after which a granule is given up for now; 0 for never (default: 1800)"},
    {"whole-only", "on|off", "refuse a folder that lacks a file (default: on for watch, otherwise off)"},
    {"minutes", "N", "the most between a record and the overpass (default: 60)"},
    {"only", "TABLES", "detectors, absorption, cloud, haze, aerosol or plume (default: all)"},
    {"size", "COLUMNS,ROWS", "of the simulated granule (default: 1217,1024; a real one is 4865,4091)"},
    {"cloud-cover", "SHARE", "of the simulated granule, roughly (default: 0.5)"},
    {"atmospheres", "N", "to solve for training (default: 4000)"},
    {"samples", "N", "training pixels, of about 1.5 kB each (default: 2500000)"},
    {"epochs", "N", "passes over them (default: 40)"},
    {"chl", "LEAST,MOST", "chlorophyll of the training waters, mg/m3 (default: 0.01,2500)"},
    {"tsm", "LEAST,MOST", "their suspended matter, g/m3 (default: 0.008,250)"},
    {"a-gd", "LEAST,MOST", "their yellow substance and detritus, 1/m (default: 0.001,12)"},
    {"seed", "N", "of everything random (default: 1)"},
    {"device", "D", "auto, cpu or cuda (default: auto)"},
    {"gpus", "LIST", "all, or device numbers such as 0,1 (default: 0)"},
    {"cublas", NULL, "run the nets with cuBLAS, even a set that has a fused kernel"},
    {"threads", "N", "worker threads (default: one for each core)"},
    {"instruction-set", "I", "auto, avx512, avx2 or portable (default: auto)"},
    {"tile-rows", "N", "rows in a tile and in a chunk of the output (default: about 100,000 pixels)"},
    {"overwrite", NULL, "replace an existing output"},
    {"warm", NULL, "time a second run, which finds the tables loaded, as in batch"},
    {"json", NULL, "print JSON instead of a table"},
};

const option_help *option_at(size_t index) {
    return index < sizeof OPTIONS / sizeof OPTIONS[0] ? &OPTIONS[index] : NULL;
}

bool takes_option(const command *c, const option_help *option) {
    char padded[64];
    snprintf(padded, sizeof padded, " %s ", option->name);
    return strstr(c->options, padded) != NULL;
}

name_list *choices_of(const option_help *option) {
    return strcmp(option->name, "sensor") == 0     ? swl_sensor_name
           : strcmp(option->name, "products") == 0 ? swl_product_name
                                                   : NULL;
}
