#include "text.h"

#include <stdlib.h>

swl_status swl_text_begin(swl_text *text, swl_error *error) {
    text->bytes = NULL;
    text->stream = open_memstream(&text->bytes, &text->size);
    return text->stream ? SWL_OK : SWL_NO_MEMORY(error);
}

swl_status swl_text_end(swl_text *text, swl_status status, char **delivered, swl_error *error) {
    if (fclose(text->stream) != 0 && status == SWL_OK)
        status = SWL_NO_MEMORY(error);
    if (status == SWL_OK && delivered)
        *delivered = text->bytes;
    else
        free(text->bytes);
    return status;
}
