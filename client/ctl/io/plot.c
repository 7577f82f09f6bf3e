#include "plot.h"

#include "output.h"

#include <math.h>
#include <string.h>

enum {
    WIDTH = 760,
    HEIGHT = 420,
    LEFT = 72,
    TOP = 44,
    BOTTOM = 366,
    LEGEND = 190,
    MOST_LABELS = 14
};

/* Okabe and Ito's colours, which most people can tell apart. */
static const char *const COLOURS[] = {"#D55E00", "#0072B2", "#009E73", "#CC79A7",
                                      "#E69F00", "#56B4E9", "#000000"};

enum { COLOUR_COUNT = sizeof COLOURS / sizeof *COLOURS };

typedef struct axes {
    double right;     /* in pixels */
    double last;      /* of x, which starts at zero */
    double low, high; /* powers of ten */
} axes;

static bool is_drawn(double value)
{
    return value > 0 && isfinite(value);
}

static axes fit_axes(const plot *P)
{
    axes A = {P->dots ? WIDTH - 28 : WIDTH - LEGEND, 1, INFINITY, -INFINITY};
    for (const curve *C = P->curves; C < P->curves + P->count; C++) {
        A.last = fmax(A.last, (double)(C->first + C->count - 1));
        for (int64_t i = 0; i < C->count; i++) {
            if (is_drawn(C->values[i])) {
                A.low = fmin(A.low, floor(log10(C->values[i])));
                A.high = fmax(A.high, floor(log10(C->values[i])) + 1);
            }
        }
    }
    if (is_drawn(P->level)) {
        A.low = fmin(A.low, floor(log10(P->level)));
        A.high = fmax(A.high, floor(log10(P->level)) + 1);
    }
    return A.low < A.high ? A : (axes){A.right, A.last, 0, 1};
}

static double across(const axes *A, double x)
{
    return LEFT + (A->right - LEFT) * x / A->last;
}

static double down(const axes *A, double power)
{
    return BOTTOM - (BOTTOM - TOP) * (power - A->low) / (A->high - A->low);
}

/* XML has no way at all to write U+FFFE and U+FFFF. */
static void print_text(FILE *file, double x, double y, const char *attributes, const char *text)
{
    fprintf(file, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, attributes);
    for (; *text; text++) {
        if (strncmp(text, "\xEF\xBF", 2) == 0 && (unsigned char)text[2] >= 0xBE) {
            text += 2;
        } else if (strchr("<>&", *text)) {
            fprintf(file, "&#%d;", *text);
        } else {
            fputc(*text, file);
        }
    }
    fputs("</text>\n", file);
}

/* 1, 2 or 5 times a power of ten, for at most eight intervals. */
static int64_t tick_step(double range)
{
    int64_t power = 1;
    while (range > 40.0 * (double)power) {
        power *= 10;
    }
    double units = range / (double)power;
    return power * (units > 16 ? 5 : units > 8 ? 2 : 1);
}

static void print_axes(FILE *file, const plot *P, const axes *A)
{
    int64_t step = tick_step(A->high - A->low);
    for (int64_t power = (int64_t)ceil(A->low / (double)step) * step; (double)power <= A->high;
         power += step) {
        double y = down(A, (double)power);
        fprintf(file, "<path d=\"M%d %.1fH%.1f\" stroke=\"#e4e4e4\"/>\n", LEFT, y, A->right);
        fprintf(file,
                "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">10<tspan dy=\"-6\" "
                "font-size=\"10\">%s%ld</tspan></text>\n",
                LEFT - 7, y + 5, power < 0 ? "&#8722;" : "", (long)(power < 0 ? -power : power));
    }
    step = tick_step(A->last);
    for (int64_t tick = 0; (double)tick <= A->last; tick += step) {
        double x = across(A, (double)tick);
        fprintf(file, "<path d=\"M%.1f %dv5\" stroke=\"#444\"/>\n", x, BOTTOM);
        fprintf(file, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%ld</text>\n", x,
                BOTTOM + 20, (long)tick);
    }
    fprintf(file, "<path d=\"M%d %dV%dH%.1f\" fill=\"none\" stroke=\"#444\"/>\n", LEFT, TOP, BOTTOM,
            A->right);
    print_text(file, LEFT, 26, "font-size=\"15\" font-weight=\"bold\"", P->title);
    print_text(file, (LEFT + A->right) / 2, HEIGHT - 12, "text-anchor=\"middle\"", P->x_label);
    print_text(file, -(TOP + BOTTOM) / 2.0, 20, "text-anchor=\"middle\" transform=\"rotate(-90)\"",
               P->y_label);
}

/* A long curve keeps the highest and the lowest of each run of points that share a pixel. */
static void print_line(FILE *file, const axes *A, const curve *C, const char *colour)
{
    int64_t run = 1 + (int64_t)(A->last / (A->right - LEFT));
    fprintf(file,
            "<polyline fill=\"none\" stroke=\"%s\" stroke-width=\"1.6\" stroke-linejoin=\"round\" "
            "points=\"",
            colour);
    for (int64_t start = 0; start < C->count; start += run) {
        int64_t end = start + run < C->count ? start + run : C->count;
        int64_t lowest = start;
        int64_t highest = start;
        for (int64_t i = start; i < end; i++) {
            lowest = C->values[i] < C->values[lowest] ? i : lowest;
            highest = C->values[i] > C->values[highest] ? i : highest;
        }
        for (int64_t i = start; i < end; i++) {
            if ((i == lowest || i == highest || i == C->count - 1) && is_drawn(C->values[i])) {
                fprintf(file, "%.1f,%.1f ", across(A, (double)(C->first + i)),
                        down(A, log10(C->values[i])));
            }
        }
    }
    fputs("\"/>\n", file);
}

static void print_curve(FILE *file, const plot *P, const axes *A, int64_t index)
{
    const curve *C = &P->curves[index];
    const char *colour = COLOURS[index == 0 ? 0 : 1 + (index - 1) % (COLOUR_COUNT - 1)];
    if (!P->dots) {
        print_line(file, A, C, colour);
    }
    for (int64_t i = P->dots || C->count == 0 ? 0 : C->count - 1; i < C->count; i++) {
        if (is_drawn(C->values[i])) {
            fprintf(file, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"2.6\" fill=\"%s\"/>\n",
                    across(A, (double)(C->first + i)), down(A, log10(C->values[i])), colour);
        }
    }
    double y = TOP + 8 + 21 * (double)index;
    if (!P->dots && index < MOST_LABELS) {
        fprintf(file, "<path d=\"M%.1f %.1fh20\" stroke=\"%s\" stroke-width=\"2.5\"/>\n",
                A->right + 16, y, colour);
        print_text(file, A->right + 42, y + 4, "", C->label);
    } else if (!P->dots && index == MOST_LABELS) {
        print_text(file, A->right + 42, y + 4, "", "and more");
    }
}

static void print_plot(FILE *file, const void *context)
{
    const plot *P = context;
    axes A = fit_axes(P);
    fprintf(file,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d "
            "%d\" "
            "font-family=\"sans-serif\" font-size=\"13\" fill=\"#222\">\n<rect width=\"100%%\" "
            "height=\"100%%\" fill=\"white\"/>\n",
            WIDTH, HEIGHT, WIDTH, HEIGHT);
    print_axes(file, P, &A);
    if (is_drawn(P->level)) {
        double y = down(&A, log10(P->level));
        fprintf(file, "<path d=\"M%d %.1fH%.1f\" stroke=\"#444\" stroke-dasharray=\"6 4\"/>\n",
                LEFT, y, A.right);
        print_text(file, LEFT + 6, y - 6, "", P->level_label);
    }
    for (int64_t i = 0; i < P->count; i++) {
        print_curve(file, P, &A, i);
    }
    fputs("</svg>\n", file);
}

bool plot_write(const char *path, const plot *P, failure *why)
{
    return output_print(path, print_plot, P, why);
}
