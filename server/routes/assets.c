/* The files of server/web, compiled into the binary. */
#include "routes/routes.h"

#define SCRIPT(X, name) X(name, "/web/" #name ".js", #name ".js", "text/javascript; charset=utf-8")

/* Symbol, path, file and type. */
#define ASSETS(X)                                                                                  \
    X(page, "/", "index.html", "text/html; charset=utf-8")                                         \
    X(openapi, "/openapi.json", "openapi.json", "application/json")                                \
    X(style, "/web/style.css", "style.css", "text/css; charset=utf-8")                             \
    X(icon, "/web/icon.svg", "icon.svg", "image/svg+xml")                                          \
    SCRIPT(X, api)                                                                                 \
    SCRIPT(X, app)                                                                                 \
    SCRIPT(X, automaton)                                                                           \
    SCRIPT(X, browse)                                                                              \
    SCRIPT(X, call)                                                                                \
    SCRIPT(X, dom)                                                                                 \
    SCRIPT(X, examples)                                                                            \
    SCRIPT(X, files)                                                                               \
    SCRIPT(X, grep)                                                                                \
    SCRIPT(X, highlight)                                                                           \
    SCRIPT(X, import)                                                                              \
    SCRIPT(X, inside)                                                                              \
    SCRIPT(X, marks)                                                                               \
    SCRIPT(X, matches)                                                                             \
    SCRIPT(X, nothing)                                                                             \
    SCRIPT(X, output)                                                                              \
    SCRIPT(X, player)                                                                              \
    SCRIPT(X, search)                                                                              \
    SCRIPT(X, sets)                                                                                \
    SCRIPT(X, snippets)                                                                            \
    SCRIPT(X, state)                                                                               \
    SCRIPT(X, store)                                                                               \
    SCRIPT(X, structure)                                                                           \
    SCRIPT(X, table)                                                                               \
    SCRIPT(X, tally)                                                                               \
    SCRIPT(X, typed)

#define EMBED(symbol, path, file, type)                                                            \
    __asm__(".pushsection .rodata\nasset_" #symbol ":\n.incbin \"server/web/" file                 \
            "\"\n.byte 0\n.popsection");                                                           \
    extern const char asset_##symbol[];
#define LIST(symbol, path, file, type) {path, type, asset_##symbol},

ASSETS(EMBED)

static const struct asset { const char *path, *type, *content; } assets[] = {ASSETS(LIST)};

static bool serve_asset(struct request *request) {
    const struct asset *asset = assets;
    while (strcmp(asset->path, request->path) != 0)
        if (++asset == assets + COUNT_OF(assets))
            return refuse(&request->scope, PROBLEM_NOT_FOUND,
                          "There is no such file. The playground is at /.");
    request->reply.type = asset->type;
    request->reply.constant = bytes_of(asset->content);
    reply_header(&request->reply, "Content-Security-Policy",
                 "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
                 "connect-src 'self'; "
                 "base-uri 'none'; form-action 'none'; frame-ancestors 'none'");
    reply_header(&request->reply, "X-Content-Type-Options", "nosniff");
    reply_header(&request->reply, "Cache-Control", "no-cache");
    return true;
}

#define AN_ASSET .is_public = true, .finish = serve_asset
const struct route openapi_route = {"GET", "/openapi.json", LABEL_OPENAPI, AN_ASSET};
const struct route page_route = {"GET", "/", LABEL_PLAYGROUND, AN_ASSET};
const struct route web_route = {"GET", "/web/", LABEL_PLAYGROUND, AN_ASSET};
