#include "report/report.h"

#include "source/diagnostic.h"

static json_t *at_column(json_t *object, Place place)
{
    json_object_set_new(with_place(object, place), "column", json_integer(place.column));
    return object;
}

/* No step leads to the first state, so there a declaration has to answer for the value. */
static Place declaration_of(const Term *term)
{
    if (!term)
        return NOWHERE;
    if (term->kind == TERM_GLOBAL)
        return term->symbols.items[0]->origin;
    Place place = declaration_of(term->left);
    return place.file ? place : declaration_of(term->right);
}

static const char *format_of(const Term *operand)
{
    const Type *type = term_value_type(operand);
    if (operand_is_real(operand))
        return type->kind == TY_FLOAT ? "float" : "double";
    return type->kind == TY_POINTER ? "pointer"
           : type->kind == TY_CHAR  ? "char"
           : type_is_signed(type)   ? "signed"
                                    : "unsigned";
}

static json_t *signal_of(const Term *term, const char *name, const char *kind)
{
    return json_pack("{so so ss so}", "name", json_text(name), "text", json_text(term->text),
                     "kind", kind, "declared", with_place(json_object(), declaration_of(term)));
}

static json_t *atom_of(const Property *property, const Term *atom)
{
    bool is_event = term_is_event(atom) || atom->kind == TERM_CASES;
    json_t *signal =
        signal_of(atom, atom->name ? atom->name : atom->text, is_event ? "event" : "atom");
    json_t *operands = json_array();
    FOR_EACH (operand, property->operands)
        if (atom->kind != TERM_CASES && term_contains(atom, operand))
            json_array_append_new(operands, json_integer(property->atoms.count + operand_index));
    json_object_set_new(signal, "operands", operands);
    /* The value of an operand says all about an atom that is just that operand. */
    json_object_set_new(signal, "is_bare",
                        json_boolean(!atom->name && terms_find(property->operands, atom) >= 0));
    json_object_set_new(signal, "is_alive", json_boolean(atom->kind == TERM_ALIVE));
    json_object_set_new(signal, "is_quantified", json_boolean(term_variables(atom)));
    return signal;
}

/* The first expression that the variable is compared with. */
static const Term *compared_with(const Term *term, int variable)
{
    if (!term || term->type)
        return NULL;
    if (term->kind == TERM_EQUALS && term->number == (uint64_t)variable &&
        term->left->kind != TERM_INTEGER && !term_is_absent(term->left))
        return term->left;
    const Term *found = compared_with(term->left, variable);
    return found ? found : compared_with(term->right, variable);
}

static json_t *implications_of(const Property *property)
{
    json_t *list = json_array();
    FOR_EACH (implication, property->implications) {
        json_int_t within = 0;
        FOR_EACH (outer, property->implications)
            within |= (json_int_t)term_contains(outer->right, implication) << outer_index;
        const Term *premise = implication->left;
        json_array_append_new(
            list, at_column(json_pack("{so sI}", "premise",
                                      json_text(premise->name ? premise->name : premise->text),
                                      "within", within),
                            implication->place));
    }
    return list;
}

static json_t *property_of(const Property *property)
{
    const Declaration *declared = &property->declared;
    json_t *signals = json_array(), *variables = json_array(), *obligations = json_array(),
           *missing = json_array();
    FOR_EACH (atom, property->atoms)
        json_array_append_new(signals, atom_of(property, atom));
    FOR_EACH (operand, property->operands) {
        json_t *signal = signal_of(operand, operand->text, "operand");
        json_object_set_new(signal, "format", json_string(format_of(operand)));
        json_array_append_new(signals, signal);
    }
    FOR_EACH (name, declared->variables) {
        const Term *other = compared_with(declared->formula, name_index);
        json_array_append_new(variables, json_pack("{so ss}", "name", json_text(name), "format",
                                                   other ? format_of(other) : "signed"));
    }
    FOR_EACH (formula, property->obligations)
        json_array_append_new(
            obligations,
            at_column(json_pack("{so}", "formula", json_text(formula->text)), formula->place));
    FOR_EACH (name, property->missing)
        json_array_append_new(missing, json_text(name));
    return at_column(json_pack("{so so sb sb si so so so so so}", "name", json_text(declared->name),
                               "text", json_text(declared->text), "is_ready_made",
                               declared->is_ready_made, "is_skipped", property->is_skipped, "atoms",
                               property->atoms.count, "signals", signals, "variables", variables,
                               "obligations", obligations, "implications",
                               implications_of(property), "missing", missing),
                     declared->place);
}

json_t *legend_of(const Footprint *footprint)
{
    const Sites *sites = footprint->sites;
    json_t *properties = json_array(), *events = json_array();
    FOR_EACH (property, footprint->properties)
        json_array_append_new(properties, property_of(property));
    Names texts = event_texts(footprint);
    FOR_EACH (text, texts)
        json_array_append_new(events, json_text(text));
    Place start = {sites->file->path, 1, 0};
    FOR_EACH (function, sites->table->functions)
        if (function->symbol->c_name == intern("main") && function->symbol->origin.line)
            start = function->symbol->origin;
    return json_pack("{so so so so sb}", "properties", properties, "events", events, "start",
                     with_place(json_object(), start), "program",
                     json_text(sites->file->kind == MSVL_FOREIGN ? sites->file->path : NULL),
                     "is_linked", sites->file->kind != MSVL_FOREIGN);
}

const char *property_label(const json_t *property)
{
    const char *name = text_at(property, "name");
    return name ? intern_printf("the property '%s'", name) : "the property";
}
