#include "config/config_json.h"

#include "base/alloc.h"
#include "config/settings.h"

#include <stdlib.h>

static json_t *value_to_json(const struct setting *setting, const struct config *config)
{
    if (setting->type == SETTING_COUNT || setting->type == SETTING_SIZE)
        return json_integer((json_int_t)setting_value(setting, config));
    if (setting->type == SETTING_SWITCH)
        return json_boolean(setting_value(setting, config));
    return json_string(setting_format(setting, config).text);
}

json_t *config_to_json(const struct config *config)
{
    json_t *sections = json_object();
    for (size_t i = 0; i < setting_count; i++) {
        const struct setting *setting = &setting_table[i];
        struct short_text section = setting_section(setting);
        if (!json_object_get(sections, section.text))
            json_object_set_new(sections, section.text, json_object());
        json_object_set_new(json_object_get(sections, section.text), setting_key(setting),
                            value_to_json(setting, config));
    }
    return sections;
}

static bool section_from_json(struct config *config, const char *section, json_t *values,
                              struct error *error)
{
    if (!json_is_object(values))
        return error_set(error, STATUS_ERROR, "section " QUOTED " is not a JSON object", section);
    bool ok = true;
    for (void *at = json_object_iter(values); ok && at; at = json_object_iter_next(values, at)) {
        const json_t *value = json_object_iter_value(at);
        char *name = xasprintf("%s.%s", section, json_object_iter_key(at));
        char *text = json_is_string(value) ? xstrdup(json_string_value(value))
                                           : json_dumps(value, JSON_ENCODE_ANY);
        ok = config_set(config, name, text, error);
        free(text);
        free(name);
    }
    return ok;
}

bool config_from_json(struct config *config, json_t *sections, struct error *error)
{
    for (void *at = json_object_iter(sections); at; at = json_object_iter_next(sections, at)) {
        if (!section_from_json(config, json_object_iter_key(at), json_object_iter_value(at), error))
            return false;
    }
    return true;
}
