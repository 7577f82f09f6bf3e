/* The residual in twice the precision: Dot2 of Ogita, Rump and Oishi. The sum's own chain of
 * additions is no longer than a plain one's, so the pass takes little more time. */
#include "base/exact.h"
#include "kernels/kernels.h"
#include "kernels/naming.h"

void TCG_TABLE(tcg_residual_, TCG_SET, )(const tcg_residual_terms *terms, int first, int last)
{
    const tcg_residual_terms T = *terms;
    const tcg_csr K = *T.K;
    for (int i = first; i < last; i++) {
        double sum = T.f ? T.f[i] : 0;
        double lost = 0;
        for (int64_t e = K.start[i]; e < K.start[i + 1]; e++) {
            double product = K.value[e] * T.z[K.col[e]];
            double next = sum - product;
            lost += tcg_sum_error(sum, -product, next) -
                    tcg_product_error(K.value[e], T.z[K.col[e]], product);
            sum = next;
        }
        double of_tail = 0;
        for (int64_t e = K.start[i]; T.tail && e < K.start[i + 1]; e++) {
            of_tail += K.value[e] * T.tail[K.col[e]];
        }
        T.r[i] = (sum + lost) - of_tail;
        if (T.raw) {
            T.raw[i] = sum + lost;
        }
    }
}
