#include "linux/diagnosis/source_lines.h"

#include "base/buffer.h"

#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <inttypes.h>

/* Of scopes and of types. It also ends a loop in damaged DWARF. */
#define MAX_DEPTH 64

#define FOR_EACH_CHILD(name, parent)                                                               \
    for (int more = dwarf_child(parent, &(name)); more == 0;                                       \
         more = dwarf_siblingof(&(name), &(name)))

static uint64_t number_of(Dwarf_Die *die, unsigned name, uint64_t otherwise)
{
    Dwarf_Attribute attribute;
    Dwarf_Word value;
    return dwarf_formudata(dwarf_attr(die, name, &attribute), &value) == 0 ? value : otherwise;
}

/* ---- Code ---- */

/* The functions around an address, outermost first. */
struct nest {
    Dwarf_Addr address;
    bool thorough; /* it also looks inside other functions and in classes, as for a lambda */
    Dwarf_Die functions[MAX_DEPTH];
    size_t count;
};

static bool find_nest(Dwarf_Die *scope, struct nest *nest, unsigned depth)
{
    Dwarf_Die child;
    if (depth == MAX_DEPTH)
        return false;
    FOR_EACH_CHILD (child, scope) {
        int tag = dwarf_tag(&child);
        bool is_function = tag == DW_TAG_subprogram || tag == DW_TAG_inlined_subroutine;
        if ((is_function || tag == DW_TAG_lexical_block) &&
            dwarf_haspc(&child, nest->address) > 0) {
            if (is_function)
                nest->functions[nest->count++] = child;
            find_nest(&child, nest, depth + 1);
            return true;
        }
        if ((tag == DW_TAG_namespace || nest->thorough) && find_nest(&child, nest, depth + 1))
            return true;
    }
    return false;
}

/* Clang writes no index of addresses, so the units may have to be searched. */
static Dwarf_Die *find_unit(Dwfl_Module *module, uint64_t address, Dwarf_Addr *bias)
{
    Dwarf_Die *unit = dwfl_module_addrdie(module, address, bias);
    if (unit && dwarf_haspc(unit, address - *bias) > 0)
        return unit;
    for (unit = NULL; (unit = dwfl_module_nextcu(module, unit, bias));)
        if (dwarf_haspc(unit, address - *bias) > 0)
            break;
    return unit;
}

static const char *function_name(Dwarf_Die *function, const char *symbol)
{
    Dwarf_Attribute attribute;
    const char *linkage =
        dwarf_formstring(dwarf_attr_integrate(function, DW_AT_linkage_name, &attribute));
    return linkage ?: symbol ?: dwarf_diename(function);
}

static const char *calling_file(Dwarf_Die *unit, Dwarf_Die *call)
{
    Dwarf_Files *files;
    size_t count;
    if (dwarf_getsrcfiles(unit, &files, &count) != 0)
        return NULL;
    return dwarf_filesrc(files, number_of(call, DW_AT_call_file, count), NULL, NULL);
}

size_t source_lines_at(struct symbols *symbols, uint64_t address, struct source_line *lines,
                       size_t room)
{
    struct location location = symbols_locate(symbols, address);
    Dwarf_Addr bias = 0;
    Dwarf_Die *unit =
        location.file ? find_unit(dwfl_addrmodule(symbols_dwfl(symbols), address), address, &bias)
                      : NULL;
    Dwarf_Line *entry = unit ? dwarf_getsrc_die(unit, address - bias) : NULL;
    int number = 0;
    if (!entry || dwarf_lineno(entry, &number) != 0)
        return 0;

    struct nest nest = {.address = address - bias};
    if (!find_nest(unit, &nest, 0)) {
        nest.thorough = true;
        find_nest(unit, &nest, 0);
    }
    struct source_line line = {location.symbol, dwarf_linesrc(entry, NULL, NULL), number};
    size_t count = 0;
    while (line.path && count < room) {
        Dwarf_Die *function = nest.count ? &nest.functions[--nest.count] : NULL;
        if (function)
            line.function = function_name(function, nest.count ? NULL : location.symbol);
        lines[count++] = line;
        if (nest.count == 0)
            break;
        line.path = calling_file(unit, function);
        line.line = (unsigned)number_of(function, DW_AT_call_line, 0);
    }
    return count;
}

/* ---- Data ---- */

static bool is_at(Dwarf_Die *variable, Dwarf_Addr address)
{
    Dwarf_Attribute location, indexed;
    Dwarf_Op *operations;
    Dwarf_Addr found;
    size_t count;
    if (dwarf_getlocation(dwarf_attr(variable, DW_AT_location, &location), &operations, &count) !=
            0 ||
        count != 1)
        return false;
    if (operations->atom == DW_OP_addrx)
        return dwarf_getlocation_attr(&location, operations, &indexed) == 0 &&
               dwarf_formaddr(&indexed, &found) == 0 && found == address;
    return operations->atom == DW_OP_addr && operations->number == address;
}

static bool find_variable(Dwarf_Die *scope, Dwarf_Addr address, Dwarf_Die *variable, unsigned depth)
{
    Dwarf_Die child;
    FOR_EACH_CHILD (child, scope) {
        int tag = dwarf_tag(&child);
        if (tag == DW_TAG_variable && is_at(&child, address)) {
            *variable = child;
            return true;
        }
        if ((tag == DW_TAG_namespace || tag == DW_TAG_subprogram || tag == DW_TAG_lexical_block) &&
            depth < MAX_DEPTH && find_variable(&child, address, variable, depth + 1))
            return true;
    }
    return false;
}

/* Gives the type of `die`, without qualifiers and typedefs. Returns its size, or 0. */
static uint64_t type_of(Dwarf_Die *die, Dwarf_Die *type)
{
    Dwarf_Attribute attribute;
    Dwarf_Word size;
    bool known = dwarf_formref_die(dwarf_attr_integrate(die, DW_AT_type, &attribute), type) &&
                 dwarf_peel_type(type, type) == 0 && dwarf_aggregate_size(type, &size) == 0;
    return known ? size : 0;
}

/* Returns the offset within the element. */
static uint64_t print_indices(FILE *out, Dwarf_Die *array, uint64_t size, uint64_t offset)
{
    Dwarf_Die range;
    FOR_EACH_CHILD (range, array) {
        uint64_t count =
            number_of(&range, DW_AT_count, number_of(&range, DW_AT_upper_bound, -1) + 1);
        if (count == 0 || count > size)
            break;
        size /= count;
        fprintf(out, "[%" PRIu64 "]", offset / size);
        offset %= size;
    }
    return offset;
}

/* `die` is anything that has a type. */
static void print_member(FILE *out, Dwarf_Die *die, uint64_t offset, unsigned depth)
{
    Dwarf_Die type, member, member_type;
    uint64_t size = type_of(die, &type);
    int tag = offset < size && depth < MAX_DEPTH ? dwarf_tag(&type) : DW_TAG_base_type;
    if (tag == DW_TAG_array_type)
        print_member(out, &type, print_indices(out, &type, size, offset), depth + 1);
    if (tag != DW_TAG_structure_type && tag != DW_TAG_class_type)
        return;
    FOR_EACH_CHILD (member, &type) {
        uint64_t start = number_of(&member, DW_AT_data_member_location, UINT64_MAX);
        if (start <= offset && offset - start < type_of(&member, &member_type)) {
            if (dwarf_diename(&member))
                fprintf(out, ".%s", dwarf_diename(&member));
            print_member(out, &member, offset - start, depth + 1);
            return;
        }
    }
}

char *source_member_at(struct symbols *symbols, uint64_t start, uint64_t offset)
{
    Dwfl_Module *module = dwfl_addrmodule(symbols_dwfl(symbols), start);
    Dwarf_Die variable, *unit = NULL;
    Dwarf_Addr bias;
    while ((unit = dwfl_module_nextcu(module, unit, &bias)) &&
           !find_variable(unit, start - bias, &variable, 0)) {
    }
    if (!unit)
        return NULL;

    struct buffer text;
    print_member(buffer_open(&text), &variable, offset, 0);
    return buffer_close(&text);
}
