// The library's messages about arguments, put in the terms of M code.

#include "gateway.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// A number after one of these, or in square brackets, is a place that counts from 0.
static const char *const places[] = {"vertex ", "signal ", "coordinate ", "layer ", "cell ", "point ", "index ", NULL};

static int starts_with(const char *text, const char *head) { return strncmp(text, head, strlen(head)) == 0; }

static int follows(const char *message, const char *at, const char *words) {
    return (size_t)(at - message) >= strlen(words) && starts_with(at - strlen(words), words);
}

static int is_place(const char *message, const char *at) {
    for (const char *const *word = places; *word; word++) {
        if (follows(message, at, *word)) return 1;
    }
    return 0;
}

char *reword(const char *message) {
    // Room for every number to gain a digit, and for a longer first word.
    char *const worded = scratch(2 * (int64_t)strlen(message) + 16, 1), *out = worded;
    const char *at = message;
    if (starts_with(at, "eind[") && strstr(at, ", so ")) at = strstr(at, ", so ") + strlen(", so ");
    if (starts_with(at, "n is ") && strstr(at, ", but")) {
        out += sprintf(out, "the length");
        at++;
    }
    while (*at && !starts_with(at, "; if the arrays count from")) {
        const char *closing = starts_with(at, " (") ? strchr(at, ')') : NULL;
        char *end;
        if (closing && follows(message, closing, "from 0")) {
            at = closing + 1;
        } else if (*at == '[' && isdigit((unsigned char)at[1])) {
            out += sprintf(out, "(%.0f)", (double)strtoll(at + 1, &end, 10) + 1);
            at = end + (*end == ']');
        } else if (isdigit((unsigned char)*at) && is_place(message, at)) {
            out += sprintf(out, "%.0f", (double)strtoll(at, &end, 10) + 1);
            at = end;
        } else {
            *out++ = *at++;
        }
    }
    *out = '\0';
    return worded;
}
