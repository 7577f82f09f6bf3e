/* The Matrix Market reader: the spellings it accepts and the causes it names. And MATLAB's HDF5
 * files, which only matio can write here. */
#include "io/read.h"

#include "scratch.h"

#include <math.h>
#include <matio.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#define COORDINATE "%%MatrixMarket matrix coordinate "
#define ARRAY "%%MatrixMarket matrix array "
#define GENERAL COORDINATE "real general\n"

static const char plain[] = GENERAL "2 2 3\n1 1 1.5\n2 1 -2\n2 2 3000\n";
static const double plain_values[4] = {1.5, -2, 0, 3000};

static void assert_reads(const char *path, const double expected[4])
{
    matrix found;
    failure why = {""};
    matrix_read(path, &(reading){.role = "A"}, &found, &why);
    assert_string_equal(why.message, "");
    assert_int_equal(found.rows * found.cols, 4);
    assert_true(matrix_sort_by_column(&found));
    double values[4];
    for (int64_t col = 0; col < found.cols; col++) {
        matrix_column(&found, col, values + col * found.rows);
    }
    assert_memory_equal(values, expected, sizeof values);
    matrix_free(&found);
}

static void assert_refused(const char *path, const char *cause)
{
    matrix found;
    failure why;
    assert_false(matrix_read(path, &(reading){.role = "A"}, &found, &why));
    assert_contains(why.message, cause);
    assert_true(found.capacity <= 1024);
    matrix_free(&found);
}

static void spellings_of_one_matrix(void **state)
{
    (void)state;
    const char *const texts[] = {
        plain,
        "\xEF\xBB\xBF" GENERAL "2 2 3\n2 2 3e3\n1 1 +1.5\n2 1 -2.",
        "%%matrixmarket MATRIX Coordinate REAL General\r\n2 2 3\r\n1 1 1.5\r\n2 1 -2\r\n2 2 "
        "3E3\r\n",
        COORDINATE "real general\r2 2 3\r1 1 1.5\r2 1 -2\r2 2 3000\r",
        "\n  " GENERAL "% note\n\n 2\t2  3 \n\n\t1 1 1.5\n% more\n2 1 -2 % why\n2 2 3000\n\n",
        GENERAL "2 2 3\n1 1 0.15D+01\n2 1 -2d0\n2.0e0 2 3.D3\n",
        GENERAL "2 2 5\n2 2 1000\n1 1 1.5\n1 2 0\n2 1 -2\n2 2 2000\n",
        ARRAY "real general\n2 2\n1.5\n-2\n0\n3000\n",
        "%%MatrixMarket vector array real general\n4\n1.5\n-2\n0\n3000\n",
        "%%MatrixMarket vector coordinate real general\n4 3\n4 3000\n1 1.5\n2 -2\n",
    };
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        write_text("a.mtx", texts[i]);
        assert_reads("a.mtx", plain_values);
    }
}

static void fields_and_symmetries(void **state)
{
    (void)state;
    const struct {
        const char *text;
        double values[4];
    } cases[] = {
        {COORDINATE "integer symmetric\n2 2 2\n1 1 4\n2 1 7\n", {4, 7, 7, 0}},
        {COORDINATE "real symmetric\n2 2 2\n1 1 4\n1 2 7\n", {4, 7, 7, 0}},
        {COORDINATE "real skew-symmetric\n2 2 1\n2 1 7\n", {0, 7, -7, 0}},
        {COORDINATE "pattern symmetric\n2 2 2\n2 1\n2 2\n", {0, 1, 1, 1}},
        {ARRAY "real symmetric\n2 2\n1\n2\n3\n", {1, 2, 2, 3}},
        {ARRAY "integer skew-symmetric\n2 2\n5\n", {0, 5, -5, 0}},
        {GENERAL "2 2 0\n", {0, 0, 0, 0}},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        write_text("a.mtx", cases[i].text);
        assert_reads("a.mtx", cases[i].values);
    }
}

static void refusals_name_line_and_cause(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"", "a.mtx: the file is empty"},
        {"2 2 1\n" GENERAL, "a.mtx:1: not a Matrix Market file"},
        {COORDINATE "complex general\n1 1 1\n1 1 1 0\n", "a.mtx:1: the matrix is complex"},
        {COORDINATE "real\n", "a.mtx:1: the header's symmetry"},
        {ARRAY "pattern general\n", "a.mtx:1: the header's field"},
        {GENERAL, "a.mtx:1: the file is cut short"},
        {GENERAL "2 2 999999999999\n1 1 1\n", "a.mtx:3: the file is cut short: it has 1 of"},
        {ARRAY "real general\n2000000000 2000000000\n1\n", "a.mtx:3: the file is cut short"},
        {GENERAL "3000000000 2 0\n", "a.mtx:2: the row count 3000000000 is out of range"},
        {GENERAL "2 2 1\n1 1 1\n2 2 1\n", "a.mtx:4: more entries than the 1"},
        {GENERAL "2 2 1\r\n\r\n0 1 1\r\n", "a.mtx:4: the row index 0 is out of range (1 to 2)"},
        {GENERAL "2 2 1\n1 3 1\n", "a.mtx:3: the column index 3 is out of range"},
        {GENERAL "2 2 1\n1 1.5 1\n", "a.mtx:3: the column index '1.5' is not a whole number"},
        {GENERAL "2 2 1\n1 1\n", "a.mtx:3: the value is missing"},
        {GENERAL "2 2 1\n1 1 nan\n", "a.mtx:3: the value 'nan' is NaN"},
        {GENERAL "2 2 1\n1 1 1e999\n", "a.mtx:3: the value '1e999'"},
        {GENERAL "2 2 1\n1 1 1,5\n", "a.mtx:3: '1,5' is not a number"},
        {GENERAL "2 2 1\n1 1 1 2\n", "a.mtx:3: unexpected '2'"},
        {COORDINATE "real symmetric\n2 3 0\n", "a.mtx:2: a symmetric matrix must be square"},
        {COORDINATE "real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "a.mtx:4: a symmetric file lists one"},
        {COORDINATE "real skew-symmetric\n2 2 1\n1 1 1\n", "a.mtx:3: a skew-symmetric matrix"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        write_text("a.mtx", cases[i][0]);
        assert_refused("a.mtx", cases[i][1]);
    }
    write_bytes("a.mtx", plain, sizeof plain);
    assert_refused("a.mtx", "a.mtx:6: not a text file");
    assert_refused("absent.mtx", "absent.mtx: cannot open");
    assert_refused(".", "cannot read");
}

static void utf16_of_either_byte_order(void **state)
{
    (void)state;
    for (int low = 0; low < 2; low++) {
        unsigned char wide[2 * sizeof plain] = {0};
        wide[low] = 0xFF;
        wide[1 - low] = 0xFE;
        for (size_t i = 0; plain[i]; i++) {
            wide[2 + 2 * i + low] = plain[i];
        }
        write_bytes("a.mtx", wide, sizeof wide);
        assert_reads("a.mtx", plain_values);
    }
}

static void gzip_and_standard_input(void **state)
{
    (void)state;
    gzFile file = gzopen("a.mtx.gz", "wb");
    assert_true(gzputs(file, plain) > 0);
    assert_int_equal(gzclose(file), Z_OK);
    assert_reads("a.mtx.gz", plain_values);
    assert_non_null(freopen("a.mtx.gz", "r", stdin));
    assert_reads("-", plain_values);
    assert_int_equal(truncate("a.mtx.gz", 40), 0);
    assert_refused("a.mtx.gz", "the gzip data is cut short");
}

static void matlab_hdf5(void **state)
{
    (void)state;
    size_t shape[] = {2, 2};
    mat_uint32_t rows[] = {0, 1, 1};
    mat_uint32_t starts[] = {0, 2, 3};
    double entries[] = {1.5, -2, 3000};
    double all[] = {1.5, -2, 0, 3000};
    mat_sparse_t sparse = {3, rows, 3, starts, 3, 3, entries};
    matvar_t *variables[] = {Mat_VarCreate("S", MAT_C_SPARSE, MAT_T_DOUBLE, 2, shape, &sparse, 0),
                             Mat_VarCreate("D", MAT_C_DOUBLE, MAT_T_DOUBLE, 2, shape, all, 0)};
    mat_t *file = Mat_CreateVer("a.mat", NULL, MAT_FT_MAT73);
    for (int i = 0; i < 2; i++) {
        assert_int_equal(Mat_VarWrite(file, variables[i], MAT_COMPRESSION_ZLIB), 0);
        Mat_VarFree(variables[i]);
    }
    Mat_Close(file);
    assert_reads("a.mat:S", plain_values);
    assert_refused("a.mat", "it has D, S");
    assert_non_null(freopen("a.mat", "r", stdin));
    assert_reads("-:D", plain_values);
}

/* Several blocks long, so that lines and CRLF pairs straddle their ends. */
static void numbers_round_as_strtod_does(void **state)
{
    (void)state;
    enum { COUNT = 200000 };
    static double expected[COUNT];
    unsigned short seed[3] = {1, 2, 3};
    FILE *file = fopen("a.mtx", "w");
    assert_non_null(file);
    fprintf(file, "%s%d 1\r\n", ARRAY "real general\r\n", COUNT);
    for (int i = 0; i < COUNT; i++) {
        char text[64];
        double value = (1 + 999 * erand48(seed)) * (i % 2 ? 1 : -1);
        double scaled = value * pow(10, i % 131 - 65);
        if (i % 3 == 0) {
            snprintf(text, sizeof text, "%.*f", i % 19, value);
        } else if (i % 3 == 1) {
            snprintf(text, sizeof text, "%.*e", i % 20, scaled);
        } else { /* next to the middle of two doubles */
            snprintf(text, sizeof text, "%.18Le", ((long double)scaled + nextafter(scaled, 0)) / 2);
        }
        expected[i] = strtod(text, NULL);
        fprintf(file, "%s\r\n", text);
    }
    fclose(file);

    matrix found;
    failure why;
    assert_true(matrix_read("a.mtx", &(reading){.role = "A"}, &found, &why));
    assert_int_equal(found.count, COUNT);
    assert_memory_equal(found.value, expected, sizeof expected);
    matrix_free(&found);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spellings_of_one_matrix),
        cmocka_unit_test(fields_and_symmetries),
        cmocka_unit_test(refusals_name_line_and_cause),
        cmocka_unit_test(utf16_of_either_byte_order),
        cmocka_unit_test(gzip_and_standard_input),
        cmocka_unit_test(matlab_hdf5),
        cmocka_unit_test(numbers_round_as_strtod_does),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
