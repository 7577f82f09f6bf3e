/* The image of a subspace: its values and its whitened vectors on the shorter side. */
#include "deflation/subspace.h"
#include "base/error.h"
#include "image/image.h"
#include "system/system.h"

#include <math.h>

tricg_code tricg_subspace_save(const tricg_subspace *subspace, tricg_writer write, void *context,
                               tricg_error *error)
{
    const tricg_subspace_info *info = &subspace->info;
    const int64_t sizes[] = {subspace->V.length, info->p,    info->k,
                             info->triplets,     info->used, info->cycles};
    tcg_image image = tcg_image_to_write(write, context, TCG_SUBSPACE_VERSION, error);
    tcg_put_array(&image, sizes, sizeof sizes / sizeof *sizes, sizeof *sizes);
    tcg_put_array(&image, info->singular_values, info->triplets, sizeof(double));
    tcg_put_array(&image, info->errors, info->triplets, sizeof(double));
    for (int i = 0; i < info->triplets; i++) {
        tcg_put_array(&image, tcg_column(&subspace->V, i), subspace->V.length, sizeof(double));
    }
    return image.code;
}

static void get_triplets(tcg_image *image, const tcg_draft *arrays, int count)
{
    const double *sigma = arrays->sigma;
    tcg_get_array(image, arrays->sigma, count, sizeof(double));
    tcg_get_array(image, arrays->error, count, sizeof(double));
    for (int i = 0; i < count && !image->code; i++) {
        double *v = tcg_column(&arrays->V, i);
        tcg_get_array(image, v, arrays->V.length, sizeof *v);
        double squares = 0;
        for (int j = 0; j < arrays->V.length && !image->code; j++) {
            squares += v[j] * v[j];
        }
        tcg_image_require(image,
                          fabs(squares - 1) < 1e-6 && sigma[i] > 0 && isfinite(sigma[i]) &&
                              arrays->error[i] >= 0 && isfinite(arrays->error[i]),
                          "a triplet is malformed");
    }
    tcg_image_require(image, image->left == 0, "it is too long");
}

tricg_code tricg_subspace_restore(tricg_subspace **subspace, const tricg_system *system,
                                  tricg_reader read, void *context, size_t bytes,
                                  tricg_error *error)
{
    *subspace = NULL;
    tricg_code code = system && tcg_split_of(system)
                          ? TRICG_OK
                          : tcg_system_check_iteration(system, false, error);
    if (!system || code != TRICG_OK) {
        return code;
    }
    tcg_image image = tcg_image_to_read(read, context, bytes, TCG_SUBSPACE_VERSION, error);
    int n = (int)tcg_get_integer(&image, TCG_MAX_DIMENSION);
    tcg_image_require(&image,
                      n == system->split.B.cols && system->split.weight.kind != TRICG_WEIGHT_NONE,
                      "it is of another system");
    tricg_subspace_info info = {0};
    info.p = (int)tcg_get_integer(&image, n);
    info.k = (int)tcg_get_integer(&image, info.p < TCG_LARGEST_K ? info.p : TCG_LARGEST_K);
    info.triplets = (int)tcg_get_integer(&image, info.k);
    info.used = (int)tcg_get_integer(&image, info.triplets);
    info.cycles = (int)tcg_get_integer(&image, INT32_MAX);

    tcg_draft arrays;
    if (tcg_image_holds(&image, info.triplets, n * sizeof(double)) &&
        tcg_image_allocated(&image, tcg_subspace_draft(subspace, &arrays, system, info, false))) {
        get_triplets(&image, &arrays, info.triplets);
    }
    if (image.code != TRICG_OK) {
        tricg_subspace_free(*subspace);
        *subspace = NULL;
    }
    return image.code;
}
