#include "foreign.h"

#include <regex.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define MAGIC(text) text, sizeof(text) - 1

#define FROM_NUMPY "save it with numpy.save(file, b), or scipy.sparse.save_npz(file, A)"
#define FROM_PANDAS "save it with frame.to_csv(file)"
#define FROM_R "save it with write.csv(b, file), or Matrix::writeMM(A, file)"
#define FROM_OCTAVE "save it with save -v7 file.mat A"
#define FROM_JULIA "save it with writedlm(file, b), or MatrixMarket.mmwrite(file, A)"

static const struct {
    const char *bytes;
    size_t length;
    const char *advice;
} SIGNATURES[] = {
    {MAGIC("Octave-1-"), "Octave's binary format; " FROM_OCTAVE},
    {MAGIC("\x89HDF"), "an HDF5 file; in Octave, " FROM_OCTAVE "; with h5py, " FROM_NUMPY},
    {MAGIC("CDF\1"), "a NetCDF file; " FROM_NUMPY},
    {MAGIC("CDF\2"), "a NetCDF file; " FROM_NUMPY},
    {MAGIC("X\n\0\0\0"), "R's RDS format; " FROM_R},
    {MAGIC("RDX2\n"), "an RData file; " FROM_R},
    {MAGIC("RDX3\n"), "an RData file; " FROM_R},
    {MAGIC("RDA2\n"), "an RData file; " FROM_R},
    {MAGIC("RDA3\n"), "an RData file; " FROM_R},
    {MAGIC("\x80\2"), "a Python pickle; " FROM_NUMPY},
    {MAGIC("\x80\3"), "a Python pickle; " FROM_NUMPY},
    {MAGIC("\x80\4"), "a Python pickle; " FROM_NUMPY},
    {MAGIC("\x80\5"), "a Python pickle; " FROM_NUMPY},
    {MAGIC("PAR1\x15"), "a Parquet file; " FROM_PANDAS},
    {MAGIC("ARROW1\0"), "an Arrow or Feather file; " FROM_PANDAS},
    {MAGIC("\xD0\xCF\x11\xE0"), "an Excel workbook; save the sheet as CSV"},
    {MAGIC("7JL"), "Julia's serialization; " FROM_JULIA},
    {MAGIC("HDF5-based Julia"), "a JLD2 file; " FROM_JULIA},
    {MAGIC("Julia data file"), "a JLD file; " FROM_JULIA},
    {MAGIC("%%MatrixMarketBinary"), "FreeFEM's binary Matrix Market; write it with file << A"},
    {MAGIC("# vtk DataFile"), "a VTK file, whose values are not in the order of K; " FROM_NUMPY},
    {MAGIC("BZh"), "compressed with bzip2; unpack it, or use gzip"},
    {MAGIC("\3757zXZ"), "compressed with xz; unpack it, or use gzip"},
    {MAGIC("\x28\xb5\x2f\xfd"), "compressed with zstd; unpack it, or use gzip"},
};

static const struct {
    const char *pattern, *advice;
} LOOKS[] = {
    {"Mat Object:", "a matrix in PETSc's ASCII format; view it as binary:FILE"},
    {"^[[:space:]]*(\\[1\\] |\\[,1\\])|sparse Matrix of class", "R's printout; " FROM_R},
    {"^(%[^\n]*\n)*[[:space:]]*([0-9]+[ \t]+){3}-?[01][ \t\r]*\n[ \t]*[0-9]+[ \t]+[0-9]+([ "
     "\t]+[^[:space:]]+)?[ \t\r]*\n",
     "CHOLMOD's triplet format, not a Matrix Market file; save it with cholmod_write_sparse"},
    {"^A\n[23]\n[0-9]{6}\n[0-9]{6}\n", "R's RDS format; " FROM_R},
    {"^([[:alnum:]._]+ <-[[:space:]]*)?(c|structure|new)\\(", "R code; " FROM_R},
    {"\n(Name: [^\n]*)?(Length: [^\n]*)?dtype: |\n\\[[0-9]+ rows x |\n\\.+ +\\.\\.",
     "pandas' printout; " FROM_PANDAS},
    {"^[[:space:]]*(\\([0-9]+, [0-9]+\\)\t|<Compressed |<COO)", "SciPy's printout; " FROM_NUMPY},
    {"Compressed Column Sparse \\(|\n +Columns [0-9]+ (through|and) |\n +1\\.0+e[-+][0-9]+ +\\*|"
     "\n +\\([0-9]+,[0-9]+\\) ",
     "Octave's or MATLAB's printout; " FROM_OCTAVE},
    {"^(%[^\n]*\n)*[[:alpha:]][[:alnum:]_]* *= *(\\[|sparse\\(|zeros\\()",
     "MATLAB or Python code; run it, and " FROM_OCTAVE ", or with numpy.save"},
    {"^[[:space:]]*(array\\(|\\[[^],]*[0-9.] +[-0-9])", "NumPy's printout; " FROM_NUMPY},
    {"^[[:space:]]*(\\{|\\[[[:space:]]*[-0-9[{])", "JSON, or a printed list; " FROM_NUMPY},
    {"^[[:space:]]*<(\\?xml|VTKFile|Xdmf|dolfin)", "XML; " FROM_NUMPY},
};

/* Its third line starts with a type such as RSA, and its fourth has Fortran formats. */
static bool is_harwell_boeing(const char *text)
{
    for (int line = 0; line < 2 && text; line++) {
        text = strchr(text, '\n');
        text = text ? text + 1 : NULL;
    }
    const char *next = text ? strchr(text, '\n') : NULL;
    return next && next - text > 4 && strchr("RPCIQrpciq", text[0]) &&
           strchr("SUHZRsuhzr", text[1]) && strchr("AEae", text[2]) && text[3] == ' ' &&
           next[1 + strspn(next + 1, " ")] == '(';
}

/* A record has its length before it and after it. */
static bool is_fortran_record(const char *start, size_t length)
{
    uint32_t bytes = 0;
    if (length >= 12) {
        memcpy(&bytes, start, sizeof bytes);
    }
    return bytes > 0 && bytes <= length - 8 && memcmp(start, start + 4 + bytes, 4) == 0;
}

const char *foreign_format(const char *start, size_t length)
{
    for (size_t i = 0; i < sizeof SIGNATURES / sizeof *SIGNATURES; i++) {
        if (length >= SIGNATURES[i].length &&
            memcmp(start, SIGNATURES[i].bytes, SIGNATURES[i].length) == 0) {
            return SIGNATURES[i].advice;
        }
    }
    if (length > 262 && memcmp(start + 257, "ustar", 5) == 0) {
        return "a tar archive; unpack it, and give the .mtx file inside";
    }
    if (is_harwell_boeing(start)) {
        return "a Harwell-Boeing or Rutherford-Boeing file; get the Matrix Market version, or "
               "convert it with scipy.io.hb_read and mmwrite";
    }
    return is_fortran_record(start, length)
               ? "Fortran's unformatted output; write it with write (unit, *) b"
               : NULL;
}

const char *foreign_text(const char *start)
{
    static regex_t compiled[sizeof LOOKS / sizeof *LOOKS]; /* when first needed, and kept */
    static bool ready[sizeof LOOKS / sizeof *LOOKS];
    for (size_t i = 0; i < sizeof LOOKS / sizeof *LOOKS; i++) {
        ready[i] = ready[i] || !regcomp(&compiled[i], LOOKS[i].pattern, REG_EXTENDED | REG_NOSUB);
        if (ready[i] && regexec(&compiled[i], start, 0, NULL, 0) == 0) {
            return LOOKS[i].advice;
        }
    }
    return NULL;
}
