VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
PREFIX  ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
PLATFORM = $(shell go env GOOS)-$(shell go env GOARCH)
ARCHIVE  = devolve-$(VERSION)-$(PLATFORM)
LINTER_VERSION = v2.15.0
LINTER = bin/golangci-lint-$(LINTER_VERSION)
APIDIFF_VERSION = v0.0.0-20261121134650-e1094eeca1b5
APIDIFF = bin/apidiff-$(APIDIFF_VERSION)

.PHONY: build demo run test clients lint alerts chaos fuzz bench bench-full bench-cases bench-books dist install clean

build:
	CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X main.version=$(VERSION)' -o bin/devolve ./cmd/devolve

demo: build
	@bin/devolve demo

run: build
	@exec bin/devolve sandbox

test:
	go test -race -count=1 -timeout 15m ./...

# Other people's libraries, which the tests run against the sandbox once they are installed.
clients:
	npm ci --prefix cmd/tests/clients --no-audit --no-fund
	go -C cmd/tests/clients/testdata/generated mod download

lint: $(LINTER) $(APIDIFF)
	$(LINTER) run ./...
	go vet ./...
	.ci/released-names $(APIDIFF)

alerts:
	promtool check rules --lint-fatal docs/alerts.yml
	promtool test rules adapters/metrics/testdata/alerts_test.yml

$(LINTER):
	GOBIN=$(CURDIR)/bin go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINTER_VERSION)
	mv bin/golangci-lint $@

$(APIDIFF):
	GOBIN=$(CURDIR)/bin go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
	mv bin/apidiff $@

# SEED=n repeats one seed, and OPERATIONS=n runs seeds until they have made that many.
chaos:
	go test -count=1 -timeout 24h -v ./cmd/tests/chaos -long $(if $(SEED),-run Seeded -seed $(SEED)) $(if $(OPERATIONS),-operations $(OPERATIONS))

FUZZ_TIME ?= 20s
fuzz:
	@for package in $$(grep -rl '^func Fuzz' --include='*_test.go' . | xargs -n1 dirname | sort -u); do \
		for target in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			echo "$$package $$target"; \
			go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZ_TIME) $$package || exit 1; \
		done; \
	done

# AGAINST=commit builds that commit, and runs it turn about with this one.
bench: build $(if $(AGAINST),bin/devolve-$(AGAINST))
	@go run ./cmd/tests/bench -binary bin/devolve $(if $(AGAINST),-against bin/devolve-$(AGAINST))

.PHONY: bin/devolve-$(AGAINST)
bin/devolve-$(AGAINST):
	source=$$(mktemp -d) && trap 'rm -rf "$$source"' EXIT && git archive '$(AGAINST)' | tar -x -C "$$source" && \
		$(MAKE) -C "$$source" build VERSION='$(AGAINST)' && install -D "$$source/bin/devolve" $@

bench-full: build
	@go run ./cmd/tests/bench -binary bin/devolve -full

bench-cases: build
	@go run ./cmd/tests/bench -binary bin/devolve -cases

bench-books: build
	@go run ./cmd/tests/bench -binary bin/devolve -books

dist: build
	rm -rf dist/$(ARCHIVE)
	mkdir -p dist/$(ARCHIVE)
	cp -R bin/devolve docs dist/$(ARCHIVE)
	cp cmd/devolve/archive.md dist/$(ARCHIVE)/README.md
	tar -C dist -czf dist/$(ARCHIVE).tar.gz $(ARCHIVE)
	rm -rf dist/$(ARCHIVE)

install: build
	install -d $(DESTDIR)$(PREFIX)/bin
	install -m 755 bin/devolve $(DESTDIR)$(PREFIX)/bin/devolve

clean:
	rm -rf bin dist .sandbox
