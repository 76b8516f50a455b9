version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - exhaustive
    - forbidigo
    - gocritic
    - gocyclo
    - misspell
    - modernize
    - nilerr
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    depguard:
      rules:
        domain:
          list-mode: strict
          files: ["**/domain/**", "!$test"]
          allow: [$gostd, devolve/domain, github.com/shopspring/decimal]
        domain-does-no-io:
          list-mode: lax
          files: ["**/domain/**", "!$test"]
          deny:
            - { pkg: os, desc: the domain does no I/O }
            - { pkg: io, desc: the domain does no I/O }
            - { pkg: log, desc: the domain does no I/O }
            - { pkg: net$, desc: the domain does no I/O }
            - { pkg: net/http, desc: the domain does no I/O }
            - { pkg: database, desc: the domain does no I/O }
            - { pkg: crypto/rand, desc: randomness is passed in }
            - { pkg: math/rand, desc: randomness is passed in }
        ports:
          list-mode: strict
          files: ["**/ports/**"]
          allow: [$gostd, devolve/domain]
        application:
          list-mode: strict
          files: ["**/application/**", "!$test"]
          allow: [$gostd, devolve/domain, devolve/ports, devolve/application/internal]
        # The engine knows no aggregate, and each part only those before it.
        engine:
          list-mode: strict
          files: ["**/application/internal/engine/**", "!$test"]
          allow: [$gostd, devolve/ports, devolve/domain/access, devolve/domain/fault, devolve/domain/operation]
        refuse:
          list-mode: strict
          files: ["**/application/internal/refuse/**", "!$test"]
          allow: [$gostd, devolve/domain, devolve/ports]
        posting:
          list-mode: strict
          files: ["**/application/internal/posting/**", "!$test"]
          allow: [$gostd, devolve/domain, devolve/ports, devolve/application/internal/engine, devolve/application/internal/parallel]
        restraints:
          list-mode: strict
          files: ["**/application/internal/restraints/**", "!$test"]
          allow: [$gostd, devolve/domain, devolve/ports, devolve/application/internal/engine]
        transfers:
          list-mode: strict
          files: ["**/application/internal/transfers/**", "!$test"]
          allow: [$gostd, devolve/domain, devolve/ports, devolve/application/internal/engine, devolve/application/internal/refuse]
        cashins:
          list-mode: strict
          files: ["**/application/internal/cashins/**", "!$test"]
          allow: [$gostd, devolve/domain, devolve/ports, devolve/application/internal/engine, devolve/application/internal/refuse, devolve/application/internal/posting, devolve/application/internal/restraints]
        payouts:
          list-mode: strict
          files: ["**/application/internal/payouts/**", "!$test"]
          allow: [$gostd, devolve/domain, devolve/ports, devolve/application/internal/engine, devolve/application/internal/refuse, devolve/application/internal/posting, devolve/application/internal/restraints, devolve/application/internal/transfers, devolve/application/internal/cashins]
        disputes:
          list-mode: strict
          files: ["**/application/internal/disputes/**", "!$test"]
          allow: [$gostd, devolve/domain, devolve/ports, devolve/application/internal/engine, devolve/application/internal/refuse, devolve/application/internal/posting, devolve/application/internal/restraints, devolve/application/internal/payouts]
        inbox:
          list-mode: strict
          files: ["**/application/internal/inbox/**", "!$test"]
          allow: [$gostd, devolve/domain, devolve/ports, devolve/application/internal/engine, devolve/application/internal/refuse, devolve/application/internal/cashins, devolve/application/internal/payouts, devolve/application/internal/disputes]
        books:
          list-mode: strict
          files: ["**/application/internal/books/**", "!$test"]
          allow: [$gostd, devolve/domain, devolve/ports, devolve/application/internal/engine, devolve/application/internal/posting, devolve/application/internal/parallel]
        imports:
          list-mode: strict
          files: ["**/application/internal/imports/**", "!$test"]
          allow: [$gostd, devolve/domain, devolve/ports, devolve/application/internal/engine, devolve/application/internal/parallel, devolve/application/internal/restraints, devolve/application/internal/cashins]
        webhooks:
          list-mode: strict
          files: ["**/application/internal/webhooks/**", "!$test"]
          allow: [$gostd, devolve/domain, devolve/ports, devolve/application/internal/engine, devolve/application/internal/refuse, devolve/application/internal/cashins]
        backoffice:
          list-mode: strict
          files: ["**/application/internal/backoffice/**", "!$test"]
          allow: [$gostd, devolve/domain, devolve/ports, devolve/application/internal/engine, devolve/application/internal/refuse, devolve/application/internal/posting, devolve/application/internal/restraints, devolve/application/internal/payouts, devolve/application/internal/disputes, devolve/application/internal/books, devolve/application/internal/webhooks, devolve/application/internal/parallel]
        # An adapter may use the shared helpers, and no other adapter.
        adapters:
          list-mode: lax
          files: ["**/adapters/**", "!**/adapters/httpapi/**", "!**/adapters/sandbox/**", "!$test"]
          allow: [devolve/adapters/remote, devolve/adapters/throttle, devolve/adapters/spreadsheet, devolve/adapters/internal]
          deny:
            - { pkg: devolve/adapters, desc: adapters meet only in cmd/devolve }
        httpapi:
          list-mode: lax
          files: ["**/adapters/httpapi/**"]
          allow: [devolve/adapters/httpapi, devolve/adapters/throttle, devolve/adapters/internal]
          deny:
            - { pkg: devolve/adapters, desc: adapters meet only in cmd/devolve }
        sandbox:
          list-mode: lax
          files: ["**/adapters/sandbox/**"]
          allow: [devolve/adapters/sandbox]
          deny:
            - { pkg: devolve/adapters, desc: a simulator must not share the wire types of the adapter that it tests }
        service:
          list-mode: lax
          files: ["**/cmd/internal/service/**", "!$test"]
          deny:
            - { pkg: devolve/adapters/sandbox, desc: serve never uses the sandbox }
    exhaustive:
      # Open sets: any part may add a code or an event, and a switch picks the few that concern it.
      ignore-types: '^devolve/domain/(fault\.Code|operation\.Event)$'
    forbidigo:
      forbid:
        - { pattern: '^time\.(Now|Since|Until)$', msg: the time is passed in }
    gocyclo:
      min-complexity: 18
    misspell:
      mode: restricted
  exclusions:
    presets: [std-error-handling]
    rules:
      - { linters: [forbidigo], path-except: "^(domain|application)/" }
      - { linters: [misspell], path: "portuguese|apipix|_test\\.go" }

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable: [gofumpt, goimports]
  settings:
    gofumpt:
      module-path: devolve
    goimports:
      local-prefixes: [devolve]
