# Builds everything into dist/. `npm run build` calls this.
NODE ?= node
NODE_HEADERS ?= $(or $(npm_config_nodedir),$(shell $(NODE) -p 'path.resolve(process.execPath, "../..")'))/include/node
# The package bundles better-sqlite3, so npm puts it here too.
SQLITE_HEADERS := node_modules/better-sqlite3/deps/sqlite3
ADDON_HEADERS = -isystem $(NODE_HEADERS) -isystem $(SQLITE_HEADERS)
VERSION := $(shell sed -n 's/^  "version": "\(.*\)",/\1/p' package.json)

CFLAGS ?= -O2
WARNINGS := -Wall -Wextra -Werror -Wshadow -Wformat=2 -Wvla
HARDENING := -U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=3 -fstack-protector-strong -fstack-clash-protection \
	-Wl,-z,relro,-z,now,-z,noexecstack
COMPILE = $(CC) -std=c11 -D_GNU_SOURCE -Inative $(WARNINGS) $(HARDENING) $(CFLAGS)
# A static program starts in half the time. Without a static C library, link dynamically.
PROGRAM := -fPIE $(if $(wildcard $(shell $(CC) -print-file-name=libc.a)),-static-pie,-pie)
# The client starts sooner still with musl, which does not question the processor. It is used only where its
# `struct termios` is laid out as the launcher's is.
MACHINE := $(shell $(CC) -dumpmachine)
MUSL := $(filter x86_64-linux-musl aarch64-linux-musl,$(MACHINE:-gnu=-musl))
# Much of its short life goes in page faults, and the kernel maps 64 KiB of one segment at each. RELRO would cost a
# page, and a static musl program does not enforce it.
FEW_PAGES := -ffunction-sections -fdata-sections -fno-asynchronous-unwind-tables \
	-Wl,--gc-sections,--sort-section=alignment,-z,noseparate-code,-z,max-page-size=65536,-z,norelro
MUSL_START := $(wildcard /usr/lib/$(MUSL)/rcrt1.o)
ifdef MUSL_START
  CLIENT := $(FEW_PAGES) -fPIE -static-pie -nostdlib -nostdinc -isystem /usr/include/$(MUSL) \
	-idirafter /usr/include -idirafter /usr/include/$(MACHINE)
  CLIENT_LIBRARY := $(addprefix /usr/lib/$(MUSL)/,rcrt1.o crti.o libc.a crtn.o) -lgcc
else
  CLIENT := $(PROGRAM)
endif

# Every command is also listed under "bin" in package.json.
# Other names of the C client, which looks at the name that it was called by.
ALIASES := $(addprefix dist/bin/,chgrpsh pag opd-sudo)
# Each is client/NAME/main.ts.
TOOLS := $(addprefix dist/bin/,grpadmin gash)

# What needs a library is built only where its headers are. The daemon says so when such a part is missing.
has = $(shell $(CC) -E $(addprefix -include ,$(1)) -x c /dev/null >/dev/null 2>&1 && echo yes)
OPTIONAL := $(if $(call has,security/pam_appl.h crypt.h),$(addprefix dist/native/,authenticate account session pam_opd.so) \
		dist/default-session/other) \
	$(if $(call has,crypt.h),dist/native/crypt) \
	$(if $(call has,nss.h gnu/libc-version.h),dist/native/libnss_opd.so.2) \
	$(if $(call has,gssapi/gssapi_ext.h),dist/native/kerberos)

WIRE := $(wildcard native/wire/*)
TYPESCRIPT := $(shell find native $(wildcard policy daemon client) -name '*.ts')
C_FILES = $(shell find native test -name '*.[ch]')

# Builds under another name first, since a program that is running cannot be written to.
define link
	mkdir -p $(@D)
	$(COMPILE) $(1) -o $@.new $(filter %.c,$^) $(2)
	mv $@.new $@
endef

all: dist/bin/op $(ALIASES) dist/bin/opd $(TOOLS) dist/native/launcher dist/native/addon.node $(OPTIONAL) \
	$(if $(wildcard docs/man/build.ts),dist/.manuals)

dist/bin/op: $(wildcard native/client/*) $(WIRE) package.json Makefile $(MUSL_START)
	$(call link,$(CLIENT) -DVERSION='"$(VERSION)"',$(CLIENT_LIBRARY))
	$(if $(MUSL),$(if $(MUSL_START),,@echo "Install musl-dev and build again, and op will start sooner."))

$(ALIASES): dist/bin/op
	ln -f $< $@

dist/native/launcher: $(wildcard native/launcher/*) $(WIRE) Makefile
	$(call link,$(PROGRAM) -pthread)

dist/native/addon.node: $(wildcard native/addon/*) native/wire/rights.c $(filter %.h,$(WIRE)) Makefile
	$(call link,-shared -fPIC -fvisibility=hidden -pthread $(ADDON_HEADERS),-lrt)

dist/native/authenticate: native/pam/authenticate.c $(WIRE) Makefile
	$(call link,-fPIE -pie,-lpam -lcrypt)

dist/native/account: native/pam/account.c $(WIRE) Makefile
	$(call link,-fPIE -pie,-lpam -lrt)

dist/native/session: native/pam/session.c $(WIRE) Makefile
	$(call link,-fPIE -pie,-lpam)

# PAM reads `other` for every service, and logs an error where there is none.
dist/default-session/other: native/pam/default-session
	install -D -m 644 $< $@

dist/native/crypt: native/crypt/main.c Makefile
	$(call link,-fPIE -pie,-lcrypt)

dist/native/pam_opd.so: native/pam/module.c $(WIRE) Makefile
	$(call link,-shared -fPIC -fvisibility=hidden,-lpam)

dist/native/libnss_opd.so.2: $(wildcard native/nss/*) native/wire/ids.h Makefile
	$(call link,-shared -fPIC -fvisibility=hidden -Xlinker -soname=$(@F) -z defs -z nodelete)

dist/native/kerberos: native/kerberos/main.c Makefile
	$(call link,-fPIE -pie,-lgssapi_krb5)

dist/.compiled: $(TYPESCRIPT) tsconfig.json
	rm -rf dist/client dist/daemon dist/policy # or what was built from a file that has gone would still load
	node_modules/.bin/tsc
	touch $@

dist/.manuals: $(wildcard docs/glossary.md docs/reference/*.md docs/man/*) package.json
	node_modules/.bin/tsx docs/man/build.ts dist/man
	touch $@

define script
	mkdir -p $(@D)
	chmod +x dist/$(1)
	ln -sf ../$(1) $@
endef

dist/bin/opd: dist/daemon/bundle/serve.js dist/daemon/directory/bundle.js
	$(call script,daemon/main.js)

# Loading a tool's modules one by one takes longer than starting Node does.
dist/client/%/bundle.js: dist/.compiled
	node_modules/.bin/esbuild $(@D)/main.js --bundle --platform=node --format=esm --log-level=warning \
		--external:./dist/native/addon.js --outfile=$@

# So does the directory's, while calls wait for it. What only some sites need stays in parts of its own.
dist/daemon/directory/bundle.js: dist/.compiled
	rm -f $(@D)/part-*.js
	node_modules/.bin/esbuild $(@D)/main.js --bundle --splitting --platform=node --format=esm --log-level=warning \
		$(addprefix --external:,./dist/native/addon.js better-sqlite3 pg nodemailer ipaddr.js) \
		--outdir=$(@D) --entry-names=bundle --chunk-names=part-[hash]

# And the daemon's. Its limits stay a module of their own, which tests load first and lower.
dist/daemon/bundle/serve.js: dist/.compiled
	rm -rf $(@D)
	node_modules/.bin/esbuild dist/daemon/root/server/serve.js --bundle --splitting --platform=node --format=esm \
		--log-level=warning $(addprefix --external:./dist/,native/addon.js daemon/system/limits.js) --outdir=$(@D)

$(TOOLS): dist/bin/%: dist/client/%/bundle.js
	$(call script,client/$*/bundle.js)

lint-c:
	clang-format --dry-run --Werror $(C_FILES)
	echo $(filter native/%.c,$(C_FILES)) | xargs -n 1 -P 4 \
		gcc -std=c11 -D_GNU_SOURCE -DVERSION='""' -Inative $(ADDON_HEADERS) -fanalyzer -Werror -c -o /dev/null

format-c:
	clang-format -i $(C_FILES)

.PHONY: all lint-c format-c
