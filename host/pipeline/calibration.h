/* Completes and corrects what an input says about its detectors. */
#pragma once
#include "options.h"
#include "source.h"

/* Afterwards every detector has a wavelength and a width in each of `bands`. `description` is for the product.
 * Bands in `keep_mean_flux` are not given a flux for each detector where the input has one for the whole band. */
swl_status swl_calibrate(swl_source *source, swl_band_set bands, swl_band_set keep_mean_flux,
                         const swl_options *options, swl_path *description, swl_error *error);
/* Decides which collection an OLCI input is taken to be from. */
void swl_settle_collection(swl_source *source, const swl_options *options);
/* Whether a pixel is the mean of 4 x 4 at full resolution. */
bool swl_is_reduced(swl_source *source, const swl_options *options);
