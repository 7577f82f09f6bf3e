/* One line for each event, on standard error. Text from clients cannot start another. */
#ifndef DAEMON_LOG_H
#define DAEMON_LOG_H

typedef enum log_level { LEVEL_DEBUG, LEVEL_INFO, LEVEL_WARNING, LEVEL_ERROR } log_level_t;

/* NULL-terminated. */
extern const char *const LOG_LEVELS[];

/* Leaves out the levels below it. Call it before any thread starts. */
void log_from(log_level_t least);

__attribute__((format(printf, 2, 3))) void log_line(log_level_t level, const char *format, ...);

#define log_debug(...) log_line(LEVEL_DEBUG, __VA_ARGS__)
#define log_info(...) log_line(LEVEL_INFO, __VA_ARGS__)
#define log_warning(...) log_line(LEVEL_WARNING, __VA_ARGS__)
#define log_error(...) log_line(LEVEL_ERROR, __VA_ARGS__)

#endif
