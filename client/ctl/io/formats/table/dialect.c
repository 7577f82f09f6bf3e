#include "dialect.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static const char DIGITS[] = "0123456789";
static const char BETWEEN[] = " \t,;|\"'";

static bool is_special_value(const char *word)
{
    return strncasecmp(word, "nan", 3) == 0
               ? !isalpha((unsigned char)word[3])
               : strncasecmp(word, "infinity", 8) == 0 ||
                     (strncasecmp(word, "inf", 3) == 0 && !isalpha((unsigned char)word[3]));
}

bool is_missing_value(const char *text)
{
    static const char *const WORDS[] = {"NA",      "N/A",     "#N/A",  "null",  "None",
                                        "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"};
    size_t length = strcspn(text, BETWEEN);
    bool found = false;
    for (size_t i = 0; i < sizeof WORDS / sizeof *WORDS; i++) {
        found = found || (length == strlen(WORDS[i]) && strncasecmp(text, WORDS[i], length) == 0);
    }
    return found;
}

static int count_separators(const char *text)
{
    int count = 0;
    for (; (text = strpbrk(text, ",;\t")); text++) {
        count++;
    }
    return count;
}

static bool line_is_data(const char *text)
{
    const char *word = text + strspn(text, BETWEEN);
    const char *first = word + strspn(word, "([+-.");
    bool data = isdigit((unsigned char)*first) || is_special_value(first) || is_missing_value(word);
    bool is_sentence = !strpbrk(text, ",;\t") && !is_missing_value(word);
    for (; data && is_sentence && *word; word += strspn(word, BETWEEN)) {
        data = !isalpha((unsigned char)word[0]) || !isalpha((unsigned char)word[1]) ||
               !isalpha((unsigned char)word[2]) || is_special_value(word);
        word += strcspn(word, BETWEEN);
    }
    return data;
}

/* Whether it is a row like the next one, though its first field is not a number. */
static bool line_is_spoilt(const char *text, const char *next)
{
    const char *rest = strpbrk(text, ",;\t");
    return rest && line_is_data(rest) && strpbrk(rest + 1, ".,") && line_is_data(next) &&
           count_separators(text) == count_separators(next);
}

bool is_name(const char *text)
{
    text += *text == '"';
    const char *after_year = text + strspn(text, DIGITS);
    const bool is_date = after_year > text && *after_year && strchr("-/:", *after_year) &&
                         isdigit((unsigned char)after_year[1]) &&
                         after_year[1 + strspn(after_year + 1, DIGITS)] == *after_year;
    const bool is_word = isalpha((unsigned char)*text) || *text == '_' ||
                         ((unsigned char)*text >= 0xC3 && (unsigned char)*text != 0xE2);
    return is_date || (is_word && !is_special_value(text) && !is_missing_value(text));
}

/* Whether it starts with a name and ends with a number. */
static bool line_is_named_row(const char *text)
{
    const char *last = text + strlen(text);
    while (last > text && strchr(BETWEEN, last[-1])) {
        last--;
    }
    const char *separators = strpbrk(text, ",;|\t") ? ",;|\t" : " ";
    while (last > text && !strchr(separators, last[-1])) {
        last--;
    }
    return last > text + 1 && is_name(text) && line_is_data(last);
}

/* A title such as "Step 3" looks like a named row, but is not followed by others to the end. */
bool line_starts_rows(const lines *text, size_t line)
{
    const text_line *own = &text->line[line];
    const text_line *next = line + 1 < text->count ? own + 1 : NULL;
    if (line_is_data(own->text) || (next && line_is_spoilt(own->text, next->text))) {
        return true;
    }
    if (!line_is_named_row(own->text) || (next ? own->tabs > next->tabs : line == 0)) {
        return false;
    }
    const bool under_header = line > 0 && strchr("\",;|", own[-1].text[0]);
    return (under_header || line_is_named_row(text->line[text->count - 1].text)) &&
           (!next || line_is_named_row(next->text) || line_is_data(next->text));
}

/* What the commas of a table look like. */
typedef struct evidence {
    bool semicolons, bars, points;
    const text_line *with_comma; /* the first with one outside quotes */
    const text_line *grouped;    /* the first with any, if all could separate thousands */
    bool ungrouped;
    bool separating; /* one cannot be a decimal comma */
    bool decimal;    /* one cannot separate two whole numbers, as they are usually written */
} evidence;

static void weigh_comma(evidence *E, const text_line *line, const char *word, const char *comma,
                        bool quoted)
{
    const char *digits = word + (*word == '-' || *word == '+');
    size_t before = strspn(digits, DIGITS);
    size_t after = strspn(comma + 1, DIGITS);
    bool between_digits = before > 0 && digits + before == comma && after > 0;
    E->ungrouped |= !between_digits || before > 3 || *digits == '0' || after != 3;
    E->grouped = E->grouped ? E->grouped : line;
    if (!quoted) {
        E->with_comma = E->with_comma ? E->with_comma : line;
        E->separating |= !between_digits;
        E->decimal |= (comma[1] == '0' && after > 1) || strncmp(word, "-0,", 3) == 0;
    }
}

static void weigh_line(evidence *E, const text_line *line)
{
    const char *word = line->text;
    bool quoted = false;
    bool plain = true;
    for (const char *c = line->text; *c; c++) {
        bool blank = *c == ' ' || *c == '\t';
        quoted ^= *c == '"';
        E->semicolons |= *c == ';' && !quoted;
        E->bars |= *c == '|' && !quoted;
        E->points |= *c == '.';
        E->decimal |= blank && c[strspn(c, " \t")] != '\0'; /* blanks separate, so commas do not */
        if (*c == ',') {
            weigh_comma(E, line, word, c, quoted);
            plain = false;
        }
        word = blank || *c == '"' || *c == ';' ? c + 1 : word;
    }
    E->decimal |= plain;
}

static char ambiguous(source *input, const text_line *line, const char *cause)
{
    source_blame(input, line->number);
    source_fail(
        input,
        "'%.40s' is ambiguous: %s; if the commas are decimal ones, put the line 'sep=;' first",
        line->text, cause);
    return 0;
}

/* A matrix seldom has one column, so for it two whole numbers are the likelier reading. */
static char read_lone_commas(source *input, reading *how, const text_line *line)
{
    if (how->wanted == CONTENT_VECTORS && !(how->said & SAID_INDEX)) {
        return ambiguous(input, line,
                         "for two numbers, put the line 'sep=,' first or write them with points");
    }
    if (how->wanted == CONTENT_MATRIX && !how->said) {
        reading_warn(how,
                     "'%.40s' is taken as two numbers; give --dense=%s to say so, or for decimal "
                     "commas put the line 'sep=;' first",
                     line->text, how->role);
    }
    return ',';
}

char dialect_separator(source *input, reading *how, const lines *text, size_t first, char declared)
{
    const char *header = first > 0 ? text->line[first - 1].text : NULL;
    evidence E = {0};
    for (size_t i = first; i < text->count; i++) {
        weigh_line(&E, &text->line[i]);
    }
    if (declared || E.semicolons || E.bars) {
        return (char)(declared ? declared : E.semicolons ? ';' : '|');
    }
    if (E.with_comma && (E.points || E.separating)) {
        return ',';
    }
    if (E.with_comma && !E.decimal) {
        if (header && strpbrk(header, ",;")) {
            return strchr(header, ';') ? ';' : ',';
        }
        return read_lone_commas(input, how, E.with_comma);
    }
    if (E.grouped && !E.ungrouped) {
        return ambiguous(input, E.grouped, "remove any commas between thousands");
    }
    return ' ';
}
