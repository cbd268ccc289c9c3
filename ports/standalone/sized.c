/* A program with nothing but the reader, to measure its code. ALL adds the gradient and world
 * coordinates. Taking a function's address keeps it whole. */

#include "field.h"

typedef void (*Function)(void);

const Function functions[] = {
    (Function)field_eval,
#ifdef ALL
    (Function)field_eval_world,
    (Function)field_gradient,
#endif
};
