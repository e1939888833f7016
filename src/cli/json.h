/** Text in JSON. */
#ifndef KM_CLI_JSON_H
#define KM_CLI_JSON_H

/** Prints UTF-8 text as a quoted string, on standard output. */
void km_json_print_text(const char *text);

#endif
