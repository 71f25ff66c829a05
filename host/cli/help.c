/* --help and the man page, both from the tables of commands and options. */
#include "commands.h"

#include <string.h>

static const char TITLE[] = "cloud, water and aerosol products from OLCI and MERIS Level-1b swaths";

typedef struct line {
    char text[512];
} line;

/* The names with commas between, and then `rest`. `names` may be NULL. */
static line listed(name_list *names, const char *rest) {
    line made = {""};
    for (size_t i = 0; names && names(i); i++)
        snprintf(made.text + strlen(made.text), sizeof made.text - strlen(made.text), names(i + 1) ? "%s, " : "%s",
                 names(i));
    snprintf(made.text + strlen(made.text), sizeof made.text - strlen(made.text), names && *rest ? " %s" : "%s", rest);
    return made;
}

void print_overview(FILE *stream) {
    fprintf(stream, "swathlight: %s\n\nusage: swathlight COMMAND ...\n\n", TITLE);
    for (size_t i = 0; command_at(i); i++)
        fprintf(stream, "  %-13s %s\n", command_at(i)->name, command_at(i)->summary);
    fputs("\n'swathlight COMMAND --help' lists a command's options; 'swathlight --version' gives the version.\n"
          "Exit status: 0 done, 1 failed, 2 wrong usage.\n",
          stream);
}

void print_help(const command *c) {
    const option_help *option;
    printf("usage: swathlight %s %s [options]\n\n%s\n\n", c->name, c->operands, c->summary);
    for (size_t i = 0; (option = option_at(i)); i++)
        if (takes_option(c, option))
            printf("  --%s %-*s %s\n", option->name, 20 - (int)strlen(option->name), option->value ? option->value : "",
                   listed(choices_of(option), option->help).text);
    if (strstr(c->options, " window "))
        printf("\nformats: %s\n", listed(swl_format_name, "").text);
    printf("\nexample: swathlight %s %s\n", c->name, c->example);
}

/* To roff, a plain hyphen is not a minus sign. */
static void print_roff(const char *before, const char *text, const char *after) {
    fputs(before, stdout);
    for (; *text; text++)
        printf(*text == '-' ? "\\%c" : "%c", *text);
    fputs(after, stdout);
}

void print_man_page(void) {
    const command *c;
    const option_help *option;
    printf(".TH SWATHLIGHT 1 \"\" \"swathlight %s\"\n.SH NAME\nswathlight \\- %s\n.SH SYNOPSIS\n.B swathlight\n.I "
           "COMMAND ...\n.SH COMMANDS\n",
           swl_version(), TITLE);
    for (size_t i = 0; (c = command_at(i)); i++) {
        print_roff(".TP\n\\fB", c->name, "\\fR ");
        print_roff("", c->operands, "\n");
        print_roff("", c->summary, "\n.br\nOptions:");
        for (size_t k = 0; (option = option_at(k)); k++)
            if (takes_option(c, option))
                print_roff(" \\-\\-", option->name, "");
        print_roff("\n.br\nExample: swathlight ", c->name, " ");
        print_roff("", c->example, "\n");
    }
    puts(".SH OPTIONS");
    for (size_t i = 0; (option = option_at(i)); i++) {
        print_roff(".TP\n\\fB\\-\\-", option->name, "\\fR ");
        print_roff("", option->value ? option->value : "", "\n");
        print_roff("", listed(choices_of(option), option->help).text, "\n");
    }
    print_roff(".SH FORMATS\n", listed(swl_format_name, "").text, "\n");
    puts(".SH ENVIRONMENT\n.TP\n.B SWATHLIGHT_DATA\nA folder with luts and nets, to use instead of the shipped ones.\n"
         ".SH EXIT STATUS\n0 done, 1 failed, 2 wrong usage.\n.SH SEE ALSO\nThe manual in share/doc/swathlight.");
}
