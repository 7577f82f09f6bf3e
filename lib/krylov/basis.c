#include "krylov/basis.h"

#include "krylov/vector.h"

/* A block of V this large stays in cache while it meets several vectors. */
enum {
    CACHED_VALUES = 32768
};

tcg_basis tcg_basis_take(tcg_arena *arena, int length, int count)
{
    int stride = (length / 8 + 1) * 8; /* columns start on cache lines */
    return (tcg_basis){length, stride, tcg_take_doubles(arena, (size_t)stride * count)};
}

static int smaller(int a, int b)
{
    return a < b ? a : b;
}

static int block_rows(const tcg_basis *V, int count, int columns)
{
    return columns == 1 ? V->length : (CACHED_VALUES / count / 64 + 1) * 64;
}

void tcg_basis_dots(const tcg_operator *op, const tcg_basis *V, int count, const double *x,
                    double *h)
{
    tcg_zero(count, h);
    cblas_dgemv(CblasColMajor, CblasTrans, V->length, count, 1, V->vectors, V->stride, x, 1, 1, h,
                1);
    tcg_sum(op, h, count);
}

void tcg_basis_add(const tcg_basis *V, int count, double a, const double *h, double *x)
{
    cblas_dgemv(CblasColMajor, CblasNoTrans, V->length, count, a, V->vectors, V->stride, h, 1, 1, x,
                1);
}

void tcg_project_out(const tcg_operator *op, const tcg_basis *V, int count, double *const *x,
                     int columns, double *h)
{
    if (count == 0) {
        return;
    }
    int block = block_rows(V, count, columns);
    tcg_zero(count * columns, h);
    for (int i = 0; i < V->length; i += block) {
        for (ptrdiff_t c = 0; c < columns; c++) {
            cblas_dgemv(CblasColMajor, CblasTrans, smaller(block, V->length - i), count, 1,
                        V->vectors + i, V->stride, x[c] + i, 1, 1, h + c * count, 1);
        }
    }
    tcg_sum(op, h, count * columns);
    for (int i = 0; i < V->length; i += block) {
        for (ptrdiff_t c = 0; c < columns; c++) {
            cblas_dgemv(CblasColMajor, CblasNoTrans, smaller(block, V->length - i), count, -1,
                        V->vectors + i, V->stride, h + c * count, 1, 1, x[c] + i, 1);
        }
    }
}

double tcg_orthogonalize(const tcg_operator *op, const tcg_basis *V, int count, double *x,
                         double *h)
{
    /* Repeat while a pass removes more than it leaves (Daniel, Gragg, Kaufman and Stewart). */
    for (int pass = 0; pass < 3; pass++) {
        tcg_project_out(op, V, count, &x, 1, h);
        double left = tcg_norm(op, V->length, x);
        if (!(cblas_dnrm2(count, h, 1) > left)) {
            return left;
        }
    }
    return 0;
}

void tcg_basis_rotate(const tcg_basis *V, int count, const double *Y, int kept, const tcg_basis *W,
                      double *scratch)
{
    for (int i = 0; i < V->length && kept > 0; i += TCG_ROTATION_ROWS) {
        int rows = smaller(TCG_ROTATION_ROWS, V->length - i);
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, kept, count, 1, V->vectors + i,
                    V->stride, Y, count, 0, scratch, rows);
        for (int j = 0; j < kept; j++) {
            tcg_copy(rows, scratch + (ptrdiff_t)j * rows, tcg_column(W, j) + i);
        }
    }
}
