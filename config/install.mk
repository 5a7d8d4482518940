# Installing and packaging: install, uninstall, dist, deb, image.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
MANDIR ?= $(PREFIX)/share/man
DOCDIR ?= $(PREFIX)/share/doc/kmpd
UNITDIR ?= $(PREFIX)/lib/systemd/system
SYSCONFDIR ?= $(if $(filter /usr,$(PREFIX)),/etc,$(PREFIX)/etc)
MAINTAINER ?= kmpd <kmpd@localhost>

FILL = sed $(foreach name,VERSION BINDIR LIBDIR INCLUDEDIR DOCDIR SYSCONFDIR,\
	-e 's|@$(name)@|$($(name))|g')
PUT_TEXT = install -Dm644 /dev/stdin
CONFIG_FILE = $(DESTDIR)$(SYSCONFDIR)/kmpd/kmpd.conf
HEADERS := kmp.h kmp_server.h kmp_analyze.h
LIBRARIES := libkmp.a libkmp.so libkmp.so.$(VERSION) $(SONAME) pkgconfig/kmp.pc
REFRESH_LOADER = if [ -z "$(DESTDIR)" ] && [ "$$(id -u)" = 0 ]; then /sbin/ldconfig; fi
SOURCES := Makefile Dockerfile README.md config core docs server tests .ci \
	.clang-format .clang-tidy .dockerignore .eslintrc.json .gitignore

.PHONY: install uninstall dist deb image

# The man page's settings are those of --help.
$(BUILD)/kmpd.1: docs/kmpd.1.in $(BUILD)/kmpd
	$(BUILD)/kmpd --help | sed -n -e 's/-/\\-/g' -e 's/^      //p' -e 's/^  /.TP\n/p' > $@.settings
	sed -e '/@SETTINGS@/{r $@.settings' -e 'd}' $< > $@

# A config file that is there already belongs to the operator, and stays.
install: all $(BUILD)/kmpd.1
	install -Dm755 $(BUILD)/kmpd "$(DESTDIR)$(BINDIR)/kmpd"
	install -Dm644 -t "$(DESTDIR)$(INCLUDEDIR)" $(addprefix core/,$(HEADERS))
	install -Dm644 $(BUILD)/libkmp.a "$(DESTDIR)$(LIBDIR)/libkmp.a"
	install -m644 $(BUILD)/libkmp.so "$(DESTDIR)$(LIBDIR)/libkmp.so.$(VERSION)"
	ln -sf libkmp.so.$(VERSION) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libkmp.so"
	$(FILL) config/kmp.pc.in | $(PUT_TEXT) "$(DESTDIR)$(LIBDIR)/pkgconfig/kmp.pc"
	$(FILL) config/kmpd.service.in | $(PUT_TEXT) "$(DESTDIR)$(UNITDIR)/kmpd.service"
	$(FILL) $(BUILD)/kmpd.1 | $(PUT_TEXT) "$(DESTDIR)$(MANDIR)/man1/kmpd.1"
	install -Dm644 -t "$(DESTDIR)$(DOCDIR)" README.md $(addprefix config/, \
		nginx.conf haproxy.cfg compose.yaml kubernetes.yaml)
	install -Dm644 -t "$(DESTDIR)$(DOCDIR)/docs" docs/*.md docs/*.png
	[ -e "$(CONFIG_FILE)" ] || install -Dm644 config/kmpd.conf "$(CONFIG_FILE)"
	@$(REFRESH_LOADER)

uninstall:
	rm -f "$(DESTDIR)$(BINDIR)/kmpd" $(foreach file,$(HEADERS),"$(DESTDIR)$(INCLUDEDIR)/$(file)") \
		"$(DESTDIR)$(UNITDIR)/kmpd.service" "$(DESTDIR)$(MANDIR)/man1/kmpd.1" \
		$(foreach file,$(LIBRARIES),"$(DESTDIR)$(LIBDIR)/$(file)")
	rm -rf "$(DESTDIR)$(DOCDIR)"
	if cmp -s config/kmpd.conf "$(CONFIG_FILE)"; then rm "$(CONFIG_FILE)"; fi
	@$(REFRESH_LOADER)

dist:
	@mkdir -p $(BUILD)
	tar -czf $(BUILD)/kmpd-$(VERSION).tar.gz --sort=name --owner=0 --group=0 \
		--exclude=__pycache__ --exclude=.env --transform='s|^|kmpd-$(VERSION)/|' $(SOURCES)

deb:
	@$(NEED) build deb
	@$(SUBMAKE) -s all
	rm -rf $(BUILD)/deb
	umask 022 && $(MAKE) -s install DESTDIR=$(BUILD)/deb/debian/kmpd PREFIX=/usr \
		UNITDIR=/lib/systemd/system LIBDIR=/usr/lib/$$(dpkg-architecture -qDEB_HOST_MULTIARCH)
	config/make-deb $(BUILD) $(VERSION) '$(MAINTAINER)'

image:
	@$(NEED) build image
	tests/image/check.sh $(BUILD)
