openapi: 3.0.3
info:
  title: Devolve
  version: "1"
  description: |
    Receives, refunds and sends Pix. New fields and enum values may appear in answers, so read them leniently.

    Requests are described in their plain form. The service also takes enums and UUIDs in either case, null for an
    optional field, punctuation in keys and tax ids, and bodies in UTF-16 or a declared charset.
servers:
  - url: /
tags:
  - name: Service
  - name: Refunds
  - name: Transfers
  - name: Accounts
  - name: Webhooks
  - name: API Pix
    description: The central bank's API, under /api/v2. Each route is also served under /v2.
  - name: API Pix at the root
    description: The same charges and refunds, as gateways serve them.
  - name: MED

paths:
  /health:
    get:
      tags: [Service]
      operationId: health
      security: []
      summary: The process is alive
      responses:
        "200": { description: Alive, content: { application/json: { schema: { type: object, properties: { status: { type: string } } } } } }
  /readyz:
    get:
      tags: [Service]
      operationId: ready
      security: []
      summary: The process can commit to PostgreSQL
      responses:
        "200": { $ref: "#/components/responses/Readiness" }
        "503": { $ref: "#/components/responses/Readiness" }
  /openapi.yaml:
    get:
      tags: [Service]
      operationId: describe
      security: []
      summary: This document
      responses:
        "200": { description: OpenAPI 3, content: { application/yaml: {} } }
  /docs:
    get:
      tags: [Service]
      operationId: readReference
      security: []
      summary: This document, as a page to read
      responses:
        "200": { description: The reference, content: { text/html: {} } }
  /oauth/token:
    post:
      tags: [Service]
      operationId: issueToken
      security: []
      summary: Trade client credentials for a token
      description: The credentials go in the form, in HTTP Basic, or in JSON. The token gets those of the asked scopes that the client holds. Unknown fields are ignored.
      parameters: [{ name: scope, in: query, schema: { type: string } }]
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              properties:
                grant_type: { type: string, enum: [client_credentials] }
                client_id: { type: string, nullable: true }
                client_secret: { type: string, nullable: true }
                scope: { type: string, nullable: true }
          application/json:
            schema:
              type: object
              properties: { clientId: { type: string }, clientSecret: { type: string }, scope: { type: string } }
      responses:
        "200":
          description: A token
          content:
            application/json:
              schema:
                type: object
                required: [access_token, token_type, expires_in, scope]
                properties: { access_token: { type: string }, token_type: { type: string }, expires_in: { type: integer }, scope: { type: string } }
        default:
          description: Refused
          content:
            application/json:
              schema:
                type: object
                required: [error, error_description, code, title, message]
                properties: { error: { type: string }, error_description: { type: string }, code: { type: string }, title: { type: string }, message: { type: string } }

  /v1/payment/webhooks/btg/events:
    post:
      tags: [Service]
      operationId: hearBTG
      security: []
      summary: BTG's events
      description: Authenticated by a signature over the raw body, a client certificate, or both.
      parameters:
        - { name: x-webhook-baas-signature, in: header, schema: { type: string } }
      requestBody:
        required: true
        content: { application/json: { schema: { type: object, additionalProperties: true } } }
      responses:
        "200":
          description: Stored. An INITIATED event gets the approval's fields, and any other gets id.
          content:
            application/json:
              schema:
                type: object
                properties:
                  id: { $ref: "#/components/schemas/UUID" }
                  approvalId: { $ref: "#/components/schemas/UUID" }
                  status: { type: string, enum: [ACCEPTED, DENIED] }
                  reason: { type: string, nullable: true }
        "204": { description: The answer to a PING }
        default: { $ref: "#/components/responses/Error" }

  /v1/transfers:
    get:
      tags: [Transfers]
      operationId: listTransfers
      summary: List cash-ins and cashouts
      security: [{ oauth: [pix.read] }]
      parameters:
        - $ref: "#/components/parameters/Account"
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Offset"
        - $ref: "#/components/parameters/Page"
        - $ref: "#/components/parameters/Cursor"
        - $ref: "#/components/parameters/SortOrder"
        - $ref: "#/components/parameters/EndToEnd"
        - $ref: "#/components/parameters/StatusFilter"
        - $ref: "#/components/parameters/Type"
        - $ref: "#/components/parameters/ModifiedAfter"
        - $ref: "#/components/parameters/ModifiedBefore"
      responses:
        "200":
          description: A page
          content:
            application/json:
              schema:
                type: object
                required: [items, limit, offset]
                properties: { items: { type: array, items: { $ref: "#/components/schemas/Transfer" } }, limit: { type: integer }, offset: { type: integer }, page: { type: integer }, nextCursor: { $ref: "#/components/schemas/NextCursor" } }
        default: { $ref: "#/components/responses/Error" }
  /v1/transfers/{transfer_id}:
    parameters: [{ $ref: "#/components/parameters/TransferId" }, { $ref: "#/components/parameters/Account" }]
    get:
      tags: [Transfers]
      operationId: getTransfer
      summary: Read a transfer
      security: [{ oauth: [pix.read] }]
      responses:
        "200": { $ref: "#/components/responses/OneTransfer" }
        default: { $ref: "#/components/responses/Error" }
  /v1/transfers/cashout/initiate:
    post:
      tags: [Transfers]
      operationId: initiateCashout
      summary: Find a destination
      description: Moves no money. The initiation lasts five minutes, and is used once.
      security: [{ oauth: [pix.write] }]
      parameters: &creating
        - $ref: "#/components/parameters/Account"
        - $ref: "#/components/parameters/Idempotency"
        - $ref: "#/components/parameters/IdempotencyKey"
        - $ref: "#/components/parameters/TTL"
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                type: { type: string, enum: [KEY, QR_CODE, MANUAL] }
                initiationType: { type: string, enum: [KEY, QR_CODE, MANUAL], description: Another spelling of type. }
                key: { type: string, maxLength: 77 }
                emv: { type: string }
                destination: { $ref: "#/components/schemas/Party" }
                amount: { $ref: "#/components/schemas/GivenAmount" }
                description: { $ref: "#/components/schemas/Description" }
      responses:
        "201":
          description: The destination
          headers: &replayed
            X-Idempotency-Replayed: { required: true, schema: { type: boolean } }
          content:
            application/json:
              schema:
                type: object
                required: [id, initiationId, status, endToEndId, destination, amount, isIntraPSP, expiresAt]
                properties:
                  id: { $ref: "#/components/schemas/UUID" }
                  initiationId: { $ref: "#/components/schemas/UUID" }
                  status: { type: string, enum: [PENDING] }
                  endToEndId: { $ref: "#/components/schemas/EndToEndId" }
                  destination: { $ref: "#/components/schemas/Party" }
                  amount: { $ref: "#/components/schemas/AmountOrNull" }
                  isIntraPSP: { type: boolean }
                  expiresAt: { $ref: "#/components/schemas/Time" }
                  txid: { $ref: "#/components/schemas/TextOrNull" }
                  note: { type: string, nullable: true, description: "What the QR code tells the payer. Show it, as text." }
                  additionalInfo: { type: array, items: { $ref: "#/components/schemas/NamedText" } }
                  debtor: { type: object, nullable: true, properties: { document: { type: string }, name: { type: string } } }
                  suggestedAmount: { type: string, nullable: true, description: The amount of a charge that lets the payer change it. }
                  singleUse: { type: boolean }
                  chargeExpiresAt: { $ref: "#/components/schemas/TimeOrNull" }
        default: { $ref: "#/components/responses/Error" }
  /v1/transfers/cashout/process:
    post:
      tags: [Transfers]
      operationId: processCashout
      summary: Pay an initiation
      security: [{ oauth: [pix.write] }]
      parameters: *creating
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [initiationId]
              properties:
                initiationId: { $ref: "#/components/schemas/UUID" }
                amount: { $ref: "#/components/schemas/GivenAmount" }
                description: { $ref: "#/components/schemas/Description" }
                metadata: { $ref: "#/components/schemas/Metadata" }
      responses:
        "201": { description: Accepted, headers: *replayed, content: { application/json: { schema: { $ref: "#/components/schemas/Transfer" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/transfers/{transfer_id}/unblock:
    parameters: [{ $ref: "#/components/parameters/TransferId" }, { $ref: "#/components/parameters/Account" }]
    post:
      tags: [Transfers]
      operationId: unblockTransfer
      summary: Ask BTG about a stuck cashout, and settle it
      description: For the institution only.
      security: [{ oauth: [pix.write] }]
      requestBody: { $ref: "#/components/requestBodies/Unblock" }
      responses:
        "200": { $ref: "#/components/responses/Unblocked" }
        default: { $ref: "#/components/responses/Error" }

  /v1/transfers/{transfer_id}/refunds:
    parameters: [{ $ref: "#/components/parameters/TransferId" }]
    post:
      tags: [Refunds]
      operationId: requestRefund
      summary: Refund a received Pix
      description: Only the institution may use operations, FR01 and BE08.
      security: [{ oauth: [pix.write] }]
      parameters:
        - { name: X-Reason, in: header, required: true, schema: { $ref: "#/components/schemas/Reason" } }
        - $ref: "#/components/parameters/Account"
        - $ref: "#/components/parameters/Idempotency"
        - $ref: "#/components/parameters/IdempotencyKey"
        - $ref: "#/components/parameters/TTL"
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [amount]
              properties:
                amount: { $ref: "#/components/schemas/GivenAmount" }
                description: { $ref: "#/components/schemas/Description" }
                metadata: { $ref: "#/components/schemas/Metadata" }
                operations:
                  type: array
                  minItems: 1
                  maxItems: 50
                  items:
                    type: object
                    required: [accountAlias, amount]
                    properties: { accountAlias: { type: string }, amount: { $ref: "#/components/schemas/GivenAmount" } }
      responses:
        "201": { description: Accepted, headers: *replayed, content: { application/json: { schema: { $ref: "#/components/schemas/Refund" } } } }
        default: { $ref: "#/components/responses/Error" }
    get:
      tags: [Refunds]
      operationId: listRefundsOfTransfer
      summary: List a transfer's refunds
      security: [{ oauth: [pix.read] }]
      parameters: &refundFilters
        - $ref: "#/components/parameters/Account"
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Page"
        - $ref: "#/components/parameters/Cursor"
        - $ref: "#/components/parameters/SortOrder"
        - $ref: "#/components/parameters/EndToEnd"
        - $ref: "#/components/parameters/StatusFilter"
        - $ref: "#/components/parameters/Type"
        - $ref: "#/components/parameters/ModifiedAfter"
        - $ref: "#/components/parameters/ModifiedBefore"
      responses:
        "200": { $ref: "#/components/responses/Refunds" }
        default: { $ref: "#/components/responses/Error" }
  /v1/transfers/{transfer_id}/refunds/{refund_id}:
    get:
      tags: [Refunds]
      operationId: getRefundOfTransfer
      summary: Read one of a transfer's refunds
      security: [{ oauth: [pix.read] }]
      parameters:
        - $ref: "#/components/parameters/TransferId"
        - { name: refund_id, in: path, required: true, schema: { $ref: "#/components/schemas/UUID" } }
        - $ref: "#/components/parameters/Account"
      responses:
        "200": { description: The refund, content: { application/json: { schema: { $ref: "#/components/schemas/Refund" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/refunds:
    get:
      tags: [Refunds]
      operationId: listRefunds
      summary: List refunds
      security: [{ oauth: [pix.read] }]
      parameters: *refundFilters
      responses:
        "200": { $ref: "#/components/responses/Refunds" }
        default: { $ref: "#/components/responses/Error" }
  /v1/refunds/{id}:
    parameters: &byId [{ $ref: "#/components/parameters/Id" }, { $ref: "#/components/parameters/Account" }]
    get:
      tags: [Refunds]
      operationId: getRefund
      summary: Read a refund
      security: [{ oauth: [pix.read] }]
      responses:
        "200": { description: The refund, content: { application/json: { schema: { $ref: "#/components/schemas/Refund" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/refunds/{id}/unblock:
    parameters: *byId
    post:
      tags: [Refunds]
      operationId: unblockRefund
      summary: Ask BTG about a stuck refund, and settle it
      description: For the institution only.
      security: [{ oauth: [pix.write] }]
      requestBody: { $ref: "#/components/requestBodies/Unblock" }
      responses:
        "200": { $ref: "#/components/responses/Unblocked" }
        default: { $ref: "#/components/responses/Error" }

  /v1/reports:
    get:
      tags: [Transfers]
      operationId: listReports
      summary: List TRCK002 reports
      description: For the institution only.
      security: [{ oauth: [pix.read] }]
      parameters:
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Page"
        - $ref: "#/components/parameters/Cursor"
        - $ref: "#/components/parameters/SortOrder"
        - $ref: "#/components/parameters/EndToEnd"
        - $ref: "#/components/parameters/ModifiedAfter"
        - $ref: "#/components/parameters/ModifiedBefore"
        - { name: return_identification, in: query, schema: { $ref: "#/components/schemas/EndToEndId" } }
        - { name: status, in: query, schema: { $ref: "#/components/schemas/ReportStatus" } }
      responses:
        "200":
          description: A page
          content:
            application/json:
              schema:
                type: object
                required: [items, limit, page, total]
                properties: { items: { type: array, items: { $ref: "#/components/schemas/Report" } }, limit: { type: integer }, page: { type: integer }, total: { type: integer }, nextCursor: { $ref: "#/components/schemas/NextCursor" } }
        default: { $ref: "#/components/responses/Error" }
  /v1/reports/{id}:
    parameters: [{ $ref: "#/components/parameters/Id" }]
    get:
      tags: [Transfers]
      operationId: getReport
      summary: Read a TRCK002 report
      security: [{ oauth: [pix.read] }]
      responses:
        "200": { description: The report, content: { application/json: { schema: { $ref: "#/components/schemas/Report" } } } }
        default: { $ref: "#/components/responses/Error" }

  /v1/accounts/{id}/fee:
    description: For the institution only.
    parameters: [{ $ref: "#/components/parameters/Id" }]
    put:
      tags: [Accounts]
      operationId: setFee
      summary: Set an account's cash-in fee
      security: [{ oauth: [pix.write] }]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                flat: { $ref: "#/components/schemas/GivenAmount" }
                percent: { description: "1.5 is one and a half per cent.", oneOf: [{ type: string }, { type: number, format: double }] }
                min: { $ref: "#/components/schemas/GivenAmount" }
                max: { $ref: "#/components/schemas/GivenAmount" }
                accountAlias: { type: string }
      responses:
        "200": { $ref: "#/components/responses/Fee" }
        default: { $ref: "#/components/responses/Error" }
    get:
      tags: [Accounts]
      operationId: getFee
      summary: Read the fee that an account pays
      security: [{ oauth: [pix.read] }]
      responses:
        "200": { $ref: "#/components/responses/Fee" }
        default: { $ref: "#/components/responses/Error" }
    delete:
      tags: [Accounts]
      operationId: deleteFee
      summary: Return an account to the default fee
      security: [{ oauth: [pix.write] }]
      responses: &deleted
        "204": { description: Done }
        default: { $ref: "#/components/responses/Error" }
  /v1/dict/entries:
    description: For the institution only.
    post:
      tags: [Accounts]
      operationId: registerKey
      summary: Register a Pix key
      security: [{ oauth: [pix.write] }]
      parameters: *creating
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                key: { type: string, description: Left out for EVP. }
                keyType: { $ref: "#/components/schemas/KeyType" }
                type: { $ref: "#/components/schemas/KeyType" }
      responses:
        "201": { description: Registered, headers: *replayed, content: { application/json: { schema: { $ref: "#/components/schemas/Key" } } } }
        default: { $ref: "#/components/responses/Error" }
    get:
      tags: [Accounts]
      operationId: listKeys
      summary: List Pix keys
      security: [{ oauth: [pix.read] }]
      parameters:
        - $ref: "#/components/parameters/Account"
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Offset"
        - $ref: "#/components/parameters/Page"
        - { name: key_value, in: query, schema: { type: string } }
        - { name: key_type, in: query, schema: { $ref: "#/components/schemas/KeyType" } }
      responses:
        "200":
          description: A page
          content:
            application/json:
              schema:
                type: object
                required: [items, limit, offset]
                properties: { items: { type: array, items: { $ref: "#/components/schemas/Key" } }, limit: { type: integer }, offset: { type: integer }, page: { type: integer }, nextCursor: { $ref: "#/components/schemas/NextCursor" } }
        default: { $ref: "#/components/responses/Error" }
  /v1/dict/entries/{key}:
    delete:
      tags: [Accounts]
      operationId: deleteKey
      summary: Delete a Pix key
      security: [{ oauth: [pix.write] }]
      parameters: [{ name: key, in: path, required: true, schema: { type: string } }, { $ref: "#/components/parameters/Account" }]
      responses: *deleted
  /v1/collections:
    post:
      tags: [Accounts]
      operationId: openCollection
      summary: Make a QR code that is paid once
      security: [{ oauth: [pix.write] }]
      parameters: *creating
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [key, amount]
              properties:
                key: { type: string }
                amount: { $ref: "#/components/schemas/GivenAmount" }
                expiresIn: { type: integer, minimum: 1, maximum: 31536000, default: 86400, description: Seconds. }
      responses:
        "201": { description: Opened, headers: *replayed, content: { application/json: { schema: { $ref: "#/components/schemas/Collection" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/collections/immediate:
    post:
      tags: [Accounts]
      operationId: openImmediate
      summary: Make a collection, with Lerian's fields
      description: It needs receiverKey and amount.
      security: [{ oauth: [pix.write] }]
      parameters: *creating
      requestBody: { $ref: "#/components/requestBodies/ImmediateTerms" }
      responses:
        "201": { description: Opened, headers: *replayed, content: { application/json: { schema: { $ref: "#/components/schemas/Immediate" } } } }
        default: { $ref: "#/components/responses/Error" }
    get:
      tags: [Accounts]
      operationId: listImmediate
      summary: List collections
      security: [{ oauth: [pix.read] }]
      parameters:
        - $ref: "#/components/parameters/Account"
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Page"
        - $ref: "#/components/parameters/Cursor"
        - $ref: "#/components/parameters/SortOrder"
        - $ref: "#/components/parameters/ModifiedAfter"
        - $ref: "#/components/parameters/ModifiedBefore"
        - { name: status, in: query, schema: { $ref: "#/components/schemas/CollectionStatus" } }
      responses:
        "200":
          description: A page
          content:
            application/json:
              schema:
                type: object
                required: [items, limit, page, total]
                properties: { items: { type: array, items: { $ref: "#/components/schemas/Immediate" } }, limit: { type: integer }, page: { type: integer }, total: { type: integer }, nextCursor: { $ref: "#/components/schemas/NextCursor" } }
        default: { $ref: "#/components/responses/Error" }
  /v1/collections/immediate/txid/{txid}:
    get:
      tags: [Accounts]
      operationId: getImmediateByTxId
      summary: Read an account's collection by its txId
      security: [{ oauth: [pix.read] }]
      parameters: &byTxId [{ name: txid, in: path, required: true, schema: { $ref: "#/components/schemas/ChargeTxId" } }, { $ref: "#/components/parameters/Account" }]
      responses: &immediate
        "200": { description: The collection, content: { application/json: { schema: { $ref: "#/components/schemas/Immediate" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/collections/immediate/{id}:
    parameters: *byId
    get:
      tags: [Accounts]
      operationId: getImmediate
      summary: Read a collection
      security: [{ oauth: [pix.read] }]
      responses: *immediate
    put:
      tags: [Accounts]
      operationId: reviseImmediate
      summary: Change the given fields of an active collection, but for its txId
      security: [{ oauth: [pix.write] }]
      requestBody: { $ref: "#/components/requestBodies/ImmediateTerms" }
      responses: *immediate
    delete:
      tags: [Accounts]
      operationId: cancelImmediate
      summary: Cancel a collection that nobody is paying
      security: [{ oauth: [pix.write] }]
      parameters: [{ name: X-Reason, in: header, description: Goes into its history., schema: { $ref: "#/components/schemas/Description" } }]
      responses: *deleted
  /v1/collections/{id}:
    parameters: *byId
    get:
      tags: [Accounts]
      operationId: getCollection
      summary: Read a collection
      security: [{ oauth: [pix.read] }]
      responses:
        "200": { description: The collection, content: { application/json: { schema: { $ref: "#/components/schemas/Collection" } } } }
        default: { $ref: "#/components/responses/Error" }
    delete:
      tags: [Accounts]
      operationId: cancelCollection
      summary: Cancel a collection that nobody is paying
      security: [{ oauth: [pix.write] }]
      responses: *deleted

  /v1/webhooks:
    post:
      tags: [Webhooks]
      operationId: addEndpoint
      summary: Register an endpoint
      security: [{ oauth: [webhook.write] }]
      parameters: *creating
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [url]
              properties:
                url: { type: string, maxLength: 2048 }
                format: { type: string, enum: [v1, v2, qitech], default: v1 }
                headers: { type: object, maxProperties: 5, additionalProperties: { type: string }, description: "Sent with each call, and never shown again. A list of {key, value} is read too." }
                accountId: { $ref: "#/components/schemas/UUID" }
                eventTypes: { $ref: "#/components/schemas/EventTypes" }
                events: { $ref: "#/components/schemas/EventTypes" }
      responses:
        "201": { description: "Registered. Only this answer has the secret.", headers: *replayed, content: { application/json: { schema: { $ref: "#/components/schemas/Endpoint" } } } }
        default: { $ref: "#/components/responses/Error" }
      callbacks:
        event:
          "{$request.body#/url}":
            post:
              security: []
              summary: An event, signed as Standard Webhooks describes
              parameters: &signature
                - { name: webhook-id, in: header, required: true, schema: { type: string }, description: The same in every attempt. }
                - { name: Idempotency-Key, in: header, required: true, schema: { type: string }, description: The same as webhook-id. }
                - { name: X-Flow-Type, in: header, schema: { type: string }, description: "The body's flowType, in the format v1." }
                - { name: X-Entity-Type, in: header, schema: { type: string }, description: "The body's entityType, in the format v1." }
                - { name: webhook-timestamp, in: header, required: true, schema: { type: integer } }
                - { name: webhook-signature, in: header, required: true, schema: { type: string } }
              requestBody:
                required: true
                content: { application/json: { schema: { oneOf: [{ $ref: "#/components/schemas/Event" }, { $ref: "#/components/schemas/RefundEventV2" }, { $ref: "#/components/schemas/InfractionReport" }, { $ref: "#/components/schemas/RefundRequest" }] } } }
              responses: &received
                2XX: { description: Anything else is retried for three days }
    get:
      tags: [Webhooks]
      operationId: listEndpoints
      summary: List endpoints
      security: [{ oauth: [webhook.read] }]
      parameters: [{ $ref: "#/components/parameters/Account" }]
      responses:
        "200":
          description: All of them
          content: { application/json: { schema: { type: object, required: [items], properties: { items: { type: array, items: { $ref: "#/components/schemas/Endpoint" } } } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/webhooks/{id}:
    parameters: *byId
    get:
      tags: [Webhooks]
      operationId: getEndpoint
      summary: Read an endpoint
      security: [{ oauth: [webhook.read] }]
      responses:
        "200": { description: The endpoint, content: { application/json: { schema: { $ref: "#/components/schemas/Endpoint" } } } }
        default: { $ref: "#/components/responses/Error" }
    delete:
      tags: [Webhooks]
      operationId: removeEndpoint
      summary: Remove an endpoint, and drop its undelivered events
      security: [{ oauth: [webhook.write] }]
      responses: *deleted
  /v1/webhooks/{id}/rotate-secret:
    parameters: *byId
    post:
      tags: [Webhooks]
      operationId: rotateEndpointSecret
      summary: Give an endpoint a new signing secret
      description: During the overlap, webhook-signature has a signature for each secret, with a space between them.
      security: [{ oauth: [webhook.write] }]
      parameters: *creating
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties: { overlapSeconds: { type: integer, minimum: 0, maximum: 2592000, default: 86400 } }
      responses:
        "201": { description: "Only this answer has the new secret.", headers: *replayed, content: { application/json: { schema: { $ref: "#/components/schemas/Endpoint" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/webhook-deliveries:
    get:
      tags: [Webhooks]
      operationId: listDeliveries
      summary: List webhooks, with their payload and every attempt
      description: With resource_id and no limit, it gives all of that resource's.
      security: [{ oauth: [webhook.read] }]
      parameters:
        - { name: resource_id, in: query, schema: { $ref: "#/components/schemas/UUID" } }
        - { name: status, in: query, schema: { $ref: "#/components/schemas/DeliveryStatus" } }
        - { name: created_after, in: query, description: "An RFC 3339 time, or a date in Brasília. Inclusive.", schema: { type: string } }
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Cursor"
        - $ref: "#/components/parameters/OldestFirst"
      responses:
        "200":
          description: A page
          content:
            application/json:
              schema:
                type: object
                required: [items]
                properties: { items: { type: array, items: { $ref: "#/components/schemas/Delivery" } }, nextCursor: { $ref: "#/components/schemas/NextCursor" } }
        default: { $ref: "#/components/responses/Error" }
  /v1/webhook-deliveries/{id}/resend:
    parameters: *byId
    post:
      tags: [Webhooks]
      operationId: resendDelivery
      summary: Send a webhook again, under the same event id
      security: [{ oauth: [webhook.write] }]
      responses:
        "202": { description: It will be sent, content: { application/json: { schema: { $ref: "#/components/schemas/Delivery" } } } }
        default: { $ref: "#/components/responses/Error" }

  /api/v2/cob:
    post:
      tags: [API Pix]
      operationId: postCob
      summary: Make a charge, under a txid of ours
      security: [{ oauth: [cob.write] }]
      parameters: [{ $ref: "#/components/parameters/Account" }]
      requestBody: { $ref: "#/components/requestBodies/CobTerms" }
      responses:
        "201": { $ref: "#/components/responses/OneCob" }
        default: { $ref: "#/components/responses/Problem" }
    get:
      tags: [API Pix]
      operationId: listCob
      summary: List charges
      security: [{ oauth: [cob.read] }]
      parameters: &chargeFilters
        - $ref: "#/components/parameters/Account"
        - $ref: "#/components/parameters/Inicio"
        - $ref: "#/components/parameters/Fim"
        - { name: cpf, in: query, schema: { type: string } }
        - { name: cnpj, in: query, schema: { type: string } }
        - { name: locationPresente, in: query, schema: { type: boolean } }
        - { name: status, in: query, schema: { $ref: "#/components/schemas/CobStatus" } }
        - $ref: "#/components/parameters/PaginaAtual"
        - $ref: "#/components/parameters/ItensPorPagina"
      responses:
        "200": { $ref: "#/components/responses/CobList" }
        default: { $ref: "#/components/responses/Problem" }
  /api/v2/cob/{txid}:
    parameters: *byTxId
    put:
      tags: [API Pix]
      operationId: putCob
      summary: Make a charge, or replace the terms of an active one
      security: [{ oauth: [cob.write] }]
      requestBody: { $ref: "#/components/requestBodies/CobTerms" }
      responses:
        "201": { $ref: "#/components/responses/OneCob" }
        default: { $ref: "#/components/responses/Problem" }
    patch:
      tags: [API Pix]
      operationId: patchCob
      summary: Change the given fields of an active charge, or remove it
      security: [{ oauth: [cob.write] }]
      requestBody: { $ref: "#/components/requestBodies/CobTerms" }
      responses:
        "200": { $ref: "#/components/responses/OneCob" }
        default: { $ref: "#/components/responses/Problem" }
    get:
      tags: [API Pix]
      operationId: getCob
      summary: Read a charge, with the Pix that paid it
      security: [{ oauth: [cob.read] }]
      parameters: [{ name: revisao, in: query, schema: { type: integer, minimum: 0 } }]
      responses:
        "200": { $ref: "#/components/responses/OneCob" }
        default: { $ref: "#/components/responses/Problem" }
  /api/v2/pix:
    get:
      tags: [API Pix]
      operationId: listPix
      summary: List received Pix
      security: [{ oauth: [pix.read] }]
      parameters: &pixFilters
        - $ref: "#/components/parameters/Account"
        - $ref: "#/components/parameters/Inicio"
        - $ref: "#/components/parameters/Fim"
        - { name: txid, in: query, schema: { type: string } }
        - { name: txIdPresente, in: query, schema: { type: boolean } }
        - { name: devolucaoPresente, in: query, schema: { type: boolean } }
        - { name: cpf, in: query, schema: { type: string } }
        - { name: cnpj, in: query, schema: { type: string } }
        - $ref: "#/components/parameters/PaginaAtual"
        - $ref: "#/components/parameters/ItensPorPagina"
      responses:
        "200": { $ref: "#/components/responses/PixList" }
        default: { $ref: "#/components/responses/Problem" }
  /api/v2/pix/{e2eid}:
    parameters: &byPix [{ $ref: "#/components/parameters/E2EID" }, { $ref: "#/components/parameters/Account" }]
    get:
      tags: [API Pix]
      operationId: getPix
      summary: Read a received Pix, with its refunds
      security: [{ oauth: [pix.read] }]
      responses:
        "200": { $ref: "#/components/responses/OnePix" }
        default: { $ref: "#/components/responses/Problem" }
  /api/v2/pix/{e2eid}/devolucao/{id}:
    parameters:
      - $ref: "#/components/parameters/E2EID"
      - $ref: "#/components/parameters/Account"
      - { name: id, in: path, required: true, schema: { type: string, pattern: "^[a-zA-Z0-9]{1,35}$" } }
    put:
      tags: [API Pix]
      operationId: putDevolucao
      summary: Refund a Pix
      description: The same id with the same body answers the same refund, for ever.
      security: [{ oauth: [pix.write] }]
      requestBody: { $ref: "#/components/requestBodies/NewDevolucao" }
      responses:
        "201": { $ref: "#/components/responses/OneDevolucao" }
        default: { $ref: "#/components/responses/Problem" }
    get:
      tags: [API Pix]
      operationId: getDevolucao
      summary: Read a refund
      security: [{ oauth: [pix.read] }]
      responses:
        "200": { $ref: "#/components/responses/OneDevolucao" }
        default: { $ref: "#/components/responses/Problem" }
  /api/v2/webhook:
    get:
      tags: [API Pix]
      operationId: listCallbacks
      summary: List callbacks
      security: [{ oauth: [webhook.read] }]
      parameters:
        - $ref: "#/components/parameters/Account"
        - { name: inicio, in: query, schema: { $ref: "#/components/schemas/Time" } }
        - { name: fim, in: query, schema: { $ref: "#/components/schemas/Time" } }
        - $ref: "#/components/parameters/PaginaAtual"
        - $ref: "#/components/parameters/ItensPorPagina"
      responses:
        "200":
          description: A page
          content:
            application/json:
              schema:
                type: object
                required: [parametros, webhooks]
                properties: { parametros: { $ref: "#/components/schemas/Parametros" }, webhooks: { type: array, items: { $ref: "#/components/schemas/Callback" } } }
        default: { $ref: "#/components/responses/Problem" }
  /api/v2/webhook/{chave}:
    parameters: [{ name: chave, in: path, required: true, schema: { type: string, maxLength: 77 } }, { $ref: "#/components/parameters/Account" }]
    put:
      tags: [API Pix]
      operationId: putCallback
      summary: Set a key's callback
      security: [{ oauth: [webhook.write] }]
      requestBody:
        required: true
        content: { application/json: { schema: { type: object, additionalProperties: false, required: [webhookUrl], properties: { webhookUrl: { type: string } } } } }
      responses:
        "200": { $ref: "#/components/responses/OneCallback" }
        default: { $ref: "#/components/responses/Problem" }
      callbacks:
        pix:
          "{$request.body#/webhookUrl}/pix":
            post:
              security: []
              summary: A Pix with a txid has arrived, or a refund of one has ended
              parameters: *signature
              requestBody: { required: true, content: { application/json: { schema: { $ref: "#/components/schemas/PixCallback" } } } }
              responses: *received
    get:
      tags: [API Pix]
      operationId: getCallback
      summary: Read a key's callback
      security: [{ oauth: [webhook.read] }]
      responses:
        "200": { $ref: "#/components/responses/OneCallback" }
        default: { $ref: "#/components/responses/Problem" }
    delete:
      tags: [API Pix]
      operationId: deleteCallback
      summary: Remove a key's callback
      security: [{ oauth: [webhook.write] }]
      responses:
        "204": { description: Done }
        default: { $ref: "#/components/responses/Problem" }

  /cob:
    post:
      tags: [API Pix at the root]
      operationId: postCobAtRoot
      summary: Make a charge, under a txid of ours
      security: [{ oauth: [cob.write] }]
      parameters: [{ $ref: "#/components/parameters/Account" }]
      requestBody: { $ref: "#/components/requestBodies/CobTerms" }
      responses:
        "201": { $ref: "#/components/responses/OneCob" }
        default: { $ref: "#/components/responses/RootError" }
    get:
      tags: [API Pix at the root]
      operationId: listCobAtRoot
      summary: List charges
      security: [{ oauth: [cob.read] }]
      parameters: *chargeFilters
      responses:
        "200": { $ref: "#/components/responses/CobList" }
        default: { $ref: "#/components/responses/RootError" }
  /cob/{txid}:
    parameters: *byTxId
    put:
      tags: [API Pix at the root]
      operationId: putCobAtRoot
      summary: Make a charge, or replace the terms of an active one
      security: [{ oauth: [cob.write] }]
      requestBody: { $ref: "#/components/requestBodies/CobTerms" }
      responses:
        "201": { $ref: "#/components/responses/OneCob" }
        default: { $ref: "#/components/responses/RootError" }
    patch:
      tags: [API Pix at the root]
      operationId: patchCobAtRoot
      summary: Change the given fields of an active charge, or remove it
      security: [{ oauth: [cob.write] }]
      requestBody: { $ref: "#/components/requestBodies/CobTerms" }
      responses:
        "200": { $ref: "#/components/responses/OneCob" }
        default: { $ref: "#/components/responses/RootError" }
    get:
      tags: [API Pix at the root]
      operationId: getCobAtRoot
      summary: Read a charge, with the Pix that paid it
      security: [{ oauth: [cob.read] }]
      parameters: [{ name: revisao, in: query, schema: { type: integer, minimum: 0 } }]
      responses:
        "200": { $ref: "#/components/responses/OneCob" }
        default: { $ref: "#/components/responses/RootError" }
  /pix:
    get:
      tags: [API Pix at the root]
      operationId: listPixAtRoot
      summary: List received Pix
      security: [{ oauth: [pix.read] }]
      parameters: *pixFilters
      responses:
        "200": { $ref: "#/components/responses/PixList" }
        default: { $ref: "#/components/responses/RootError" }
  /pix/{e2eid}:
    parameters: *byPix
    get:
      tags: [API Pix at the root]
      operationId: getPixAtRoot
      summary: Read a received Pix, with its refunds
      security: [{ oauth: [pix.read] }]
      responses:
        "200": { $ref: "#/components/responses/OnePix" }
        default: { $ref: "#/components/responses/RootError" }
  /pix/{e2eid}/devolucao/{id}:
    parameters:
      - $ref: "#/components/parameters/E2EID"
      - $ref: "#/components/parameters/Account"
      - { name: id, in: path, required: true, schema: { type: string, pattern: "^[a-zA-Z0-9_-]{1,35}$" } }
    put:
      tags: [API Pix at the root]
      operationId: putDevolucaoAtRoot
      summary: Refund a Pix
      security: [{ oauth: [pix.write] }]
      requestBody: { $ref: "#/components/requestBodies/NewDevolucao" }
      responses:
        "201": { $ref: "#/components/responses/OneDevolucao" }
        default: { $ref: "#/components/responses/RootError" }
    get:
      tags: [API Pix at the root]
      operationId: getDevolucaoAtRoot
      summary: Read a refund
      security: [{ oauth: [pix.read] }]
      responses:
        "200": { $ref: "#/components/responses/OneDevolucao" }
        default: { $ref: "#/components/responses/RootError" }

  /pix/refund_request:
    post:
      tags: [MED]
      operationId: openRefundRequest
      summary: Ask for one of our cashouts back
      security: [{ oauth: [pix.write] }]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [request_control_key, pix_transfer_key, refund_request_type]
              properties:
                request_control_key: { $ref: "#/components/schemas/ControlKey" }
                pix_transfer_key: { $ref: "#/components/schemas/UUID" }
                refund_request_type: { $ref: "#/components/schemas/RequestType" }
                amount: { $ref: "#/components/schemas/GivenAmount" }
                refund_request_details: { $ref: "#/components/schemas/Details" }
      responses: &refundRequest
        "200": { description: The request, content: { application/json: { schema: { $ref: "#/components/schemas/RefundRequest" } } } }
        default: { $ref: "#/components/responses/MEDError" }
  /pix/refund_requests:
    get:
      tags: [MED]
      operationId: listRefundRequests
      summary: List refund requests
      security: [{ oauth: [pix.read] }]
      parameters:
        - { name: refund_request_status, in: query, schema: { type: string, enum: [open, closed, cancelled] } }
        - { name: refund_request_type, in: query, schema: { $ref: "#/components/schemas/RequestType" } }
        - $ref: "#/components/parameters/OpenedWith"
        - $ref: "#/components/parameters/InitialDate"
        - $ref: "#/components/parameters/FinalDate"
        - $ref: "#/components/parameters/PageNumber"
        - $ref: "#/components/parameters/PageSize"
      responses:
        "200":
          description: A page
          content:
            application/json:
              schema:
                type: object
                required: [data, pagination]
                properties: { data: { type: array, items: { $ref: "#/components/schemas/RefundRequest" } }, pagination: { $ref: "#/components/schemas/Pagination" } }
        default: { $ref: "#/components/responses/MEDError" }
  /pix/refund_request/{refund_request_key}:
    parameters: [{ name: refund_request_key, in: path, required: true, schema: { $ref: "#/components/schemas/UUID" } }]
    get:
      tags: [MED]
      operationId: getRefundRequest
      summary: Read a refund request
      security: [{ oauth: [pix.read] }]
      responses: *refundRequest
    patch:
      tags: [MED]
      operationId: answerRefundRequest
      summary: Cancel our request, or close one against us
      description: An accepted request stays open until its refund has settled.
      security: [{ oauth: [pix.write] }]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [request_control_key, refund_request_status]
              properties:
                request_control_key: { $ref: "#/components/schemas/ControlKey" }
                refund_request_status: { type: string, enum: [cancelled, closed] }
                analysis_result: { type: string, enum: [totally_accepted, partially_accepted, rejected] }
                analysis_details: { $ref: "#/components/schemas/Details" }
                reject_reason: { type: string, enum: [no_balance, account_closure, invalid_request, other] }
                refund_transfer_key: { $ref: "#/components/schemas/UUID" }
                refunded_amount: { $ref: "#/components/schemas/GivenAmount" }
      responses: *refundRequest
  /pix/infraction_report:
    post:
      tags: [MED]
      operationId: openInfractionReport
      summary: Report one of our cashouts as a fraud
      security: [{ oauth: [pix.write] }]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [request_control_key, pix_transfer_key, infraction_report_type, infraction_report_situation]
              properties:
                request_control_key: { $ref: "#/components/schemas/ControlKey" }
                pix_transfer_key: { $ref: "#/components/schemas/UUID" }
                infraction_report_type: { type: string, enum: [refund_request] }
                infraction_report_situation: { type: string, enum: [scam, account_takeover, coercion, fraudulent_access, other] }
                infraction_report_details: { $ref: "#/components/schemas/Details" }
      responses: &infractionReport
        "200": { description: The report, content: { application/json: { schema: { $ref: "#/components/schemas/InfractionReport" } } } }
        default: { $ref: "#/components/responses/MEDError" }
  /pix/infraction_reports:
    get:
      tags: [MED]
      operationId: listInfractionReports
      summary: List infraction reports
      security: [{ oauth: [pix.read] }]
      parameters:
        - { name: infraction_report_status, in: query, schema: { $ref: "#/components/schemas/CaseStatus" } }
        - { name: infraction_report_type, in: query, schema: { type: string, enum: [refund_request] } }
        - $ref: "#/components/parameters/OpenedWith"
        - $ref: "#/components/parameters/InitialDate"
        - $ref: "#/components/parameters/FinalDate"
        - $ref: "#/components/parameters/PageNumber"
        - $ref: "#/components/parameters/PageSize"
      responses:
        "200":
          description: A page
          content:
            application/json:
              schema:
                type: object
                required: [data, pagination]
                properties: { data: { type: array, items: { $ref: "#/components/schemas/InfractionReport" } }, pagination: { $ref: "#/components/schemas/Pagination" } }
        default: { $ref: "#/components/responses/MEDError" }
  /pix/infraction_report/{infraction_report_key}:
    parameters: [{ name: infraction_report_key, in: path, required: true, schema: { $ref: "#/components/schemas/UUID" } }]
    get:
      tags: [MED]
      operationId: getInfractionReport
      summary: Read an infraction report
      security: [{ oauth: [pix.read] }]
      responses: *infractionReport
    patch:
      tags: [MED]
      operationId: answerInfractionReport
      summary: Cancel our report, or close one against us
      security: [{ oauth: [pix.write] }]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [request_control_key, infraction_report_status]
              properties:
                request_control_key: { $ref: "#/components/schemas/ControlKey" }
                infraction_report_status: { type: string, enum: [cancelled, closed] }
                analysis_result: { type: string, enum: [agreed, disagreed] }
                fraud_type: { type: string, enum: [application_fraud, mule_account, scammer_account, other] }
                analysis_details: { $ref: "#/components/schemas/Details" }
      responses: *infractionReport

  /v1/dict/funds-recoveries:
    description: For the institution only, like every route beneath it.
    post:
      tags: [MED]
      operationId: openFundsRecovery
      summary: Open a funds recovery
      description: The root is a completed cashout or refund of ours. reportDetails is required with OTHER.
      security: [{ oauth: [pix.write] }]
      parameters: *creating
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [rootTransactionId, situationType, contactInformation]
              properties:
                rootTransactionId: { $ref: "#/components/schemas/EndToEndId" }
                situationType: { $ref: "#/components/schemas/SituationType" }
                contactInformation: { $ref: "#/components/schemas/Contact" }
                reportDetails: { $ref: "#/components/schemas/Details" }
                trackingGraphParameters: { $ref: "#/components/schemas/TrackingParameters" }
      responses:
        "201": { description: Opened, headers: *replayed, content: { application/json: { schema: { $ref: "#/components/schemas/FundsRecovery" } } } }
        default: { $ref: "#/components/responses/Error" }
    get:
      tags: [MED]
      operationId: listFundsRecoveries
      summary: List funds recoveries
      security: [{ oauth: [pix.read] }]
      parameters:
        - $ref: "#/components/parameters/Account"
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Page"
        - $ref: "#/components/parameters/OldestFirst"
        - $ref: "#/components/parameters/ModifiedAfter"
        - $ref: "#/components/parameters/ModifiedBefore"
        - { name: status, in: query, schema: { $ref: "#/components/schemas/RecoveryStatus" } }
        - { name: situation_type, in: query, schema: { $ref: "#/components/schemas/SituationType" } }
        - { name: root_transaction_id, in: query, schema: { $ref: "#/components/schemas/EndToEndId" } }
      responses:
        "200": { description: A page, content: { application/json: { schema: { $ref: "#/components/schemas/FundsRecoveryPage" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/dict/funds-recoveries/{id}:
    parameters: [{ $ref: "#/components/parameters/Id" }]
    get:
      tags: [MED]
      operationId: getFundsRecovery
      summary: Read a funds recovery
      security: [{ oauth: [pix.read] }]
      responses:
        "200": { description: The recovery, content: { application/json: { schema: { $ref: "#/components/schemas/FundsRecovery" } } } }
        default: { $ref: "#/components/responses/Error" }
    patch:
      tags: [MED]
      operationId: editFundsRecovery
      summary: Edit a recovery that has not been analysed
      security: [{ oauth: [pix.write] }]
      parameters: *creating
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                situationType: { $ref: "#/components/schemas/SituationType" }
                contactInformation: { $ref: "#/components/schemas/Contact" }
                reportDetails: { $ref: "#/components/schemas/Details" }
      responses:
        "200": { description: The recovery, headers: *replayed, content: { application/json: { schema: { $ref: "#/components/schemas/FundsRecovery" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/dict/funds-recoveries/{id}/cancel:
    parameters: [{ $ref: "#/components/parameters/Id" }]
    post:
      tags: [MED]
      operationId: cancelFundsRecovery
      summary: Cancel a recovery, and send back what it brought
      description: It works from any state, and may be repeated.
      security: [{ oauth: [pix.write] }]
      parameters: *creating
      responses:
        "200": { description: The recovery, headers: *replayed, content: { application/json: { schema: { $ref: "#/components/schemas/FundsRecovery" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/dict/funds-recoveries/{id}/refund:
    parameters: [{ $ref: "#/components/parameters/Id" }]
    post:
      tags: [MED]
      operationId: startRefundStep
      summary: Start the refund step
      description: It needs ANALYSED, within 72 h. Against another bank it starts by itself an hour before that limit.
      security: [{ oauth: [pix.write] }]
      parameters: *creating
      responses:
        "200": { description: The recovery, headers: *replayed, content: { application/json: { schema: { $ref: "#/components/schemas/FundsRecovery" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/dict/funds-recoveries/{id}/tracking-graph:
    parameters: [{ $ref: "#/components/parameters/Id" }]
    get:
      tags: [MED]
      operationId: getTrackingGraph
      summary: See where the money went
      security: [{ oauth: [pix.read] }]
      parameters:
        - { name: min_transaction_amount, in: query, schema: { type: string } }
        - { name: max_transactions, in: query, schema: { type: integer, minimum: 1 } }
        - { name: hop_window, in: query, schema: { type: string, example: PT24H } }
        - { name: max_hops, in: query, schema: { type: integer, minimum: 1 } }
      responses:
        "200": { description: The graph, content: { application/json: { schema: { $ref: "#/components/schemas/TrackingGraph" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/dict/funds-recoveries/{id}/infraction-reports:
    parameters: [{ $ref: "#/components/parameters/Id" }]
    get:
      tags: [MED]
      operationId: listReportsOfRecovery
      summary: List a recovery's reports
      security: [{ oauth: [pix.read] }]
      responses:
        "200": { description: All of them, content: { application/json: { schema: { type: object, required: [infractionReports], properties: { infractionReports: { type: array, items: { $ref: "#/components/schemas/DictInfractionReport" } } } } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/dict/funds-recoveries/{id}/refunds:
    parameters: [{ $ref: "#/components/parameters/Id" }]
    get:
      tags: [MED]
      operationId: listRequestsOfRecovery
      summary: List a recovery's refund requests
      security: [{ oauth: [pix.read] }]
      responses:
        "200": { description: All of them, content: { application/json: { schema: { type: object, required: [refunds], properties: { refunds: { type: array, items: { $ref: "#/components/schemas/DictRefundRequest" } } } } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/dict/infraction-reports:
    description: For the institution only, like every route beneath it.
    get:
      tags: [MED]
      operationId: listDictInfractionReports
      summary: List infraction reports
      security: [{ oauth: [pix.read] }]
      parameters:
        - $ref: "#/components/parameters/Account"
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Page"
        - $ref: "#/components/parameters/OldestFirst"
        - $ref: "#/components/parameters/ModifiedAfter"
        - $ref: "#/components/parameters/ModifiedBefore"
        - { name: status, in: query, schema: { $ref: "#/components/schemas/DictCaseStatus" } }
        - { name: transaction_id, in: query, schema: { $ref: "#/components/schemas/EndToEndId" } }
        - { name: reporter_participant, in: query, schema: { type: string } }
        - { name: counterparty_participant, in: query, schema: { type: string } }
        - { name: analysis_result, in: query, schema: { $ref: "#/components/schemas/Finding" } }
      responses:
        "200": { description: A page, content: { application/json: { schema: { $ref: "#/components/schemas/DictInfractionReportPage" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/dict/infraction-reports/{id}:
    parameters: [{ $ref: "#/components/parameters/Id" }]
    get:
      tags: [MED]
      operationId: getDictInfractionReport
      summary: Read an infraction report
      security: [{ oauth: [pix.read] }]
      responses:
        "200": { description: The report, content: { application/json: { schema: { $ref: "#/components/schemas/DictInfractionReport" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/dict/infraction-reports/{id}/acknowledge:
    parameters: [{ $ref: "#/components/parameters/Id" }]
    post:
      tags: [MED]
      operationId: acknowledgeDictInfractionReport
      summary: Acknowledge a report
      description: An open report against us was acknowledged when it arrived, so this changes nothing.
      security: [{ oauth: [pix.write] }]
      responses:
        "200": { description: The report, content: { application/json: { schema: { $ref: "#/components/schemas/DictInfractionReport" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/dict/infraction-reports/{id}/close:
    parameters: [{ $ref: "#/components/parameters/Id" }]
    post:
      tags: [MED]
      operationId: closeDictInfractionReport
      summary: Close a report against us
      description: Agreeing puts a fraud marker on the customer. fraudType defaults to OTHER.
      security: [{ oauth: [pix.write] }]
      parameters: *creating
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [analysisResult]
              properties:
                analysisResult: { $ref: "#/components/schemas/Finding" }
                analysisDetails: { $ref: "#/components/schemas/Details" }
                fraudType: { $ref: "#/components/schemas/FraudType" }
      responses:
        "200": { description: The report, headers: *replayed, content: { application/json: { schema: { $ref: "#/components/schemas/DictInfractionReport" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/dict/refund-requests:
    description: For the institution only, like every route beneath it.
    get:
      tags: [MED]
      operationId: listDictRefundRequests
      summary: List refund requests
      security: [{ oauth: [pix.read] }]
      parameters:
        - $ref: "#/components/parameters/Account"
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Page"
        - $ref: "#/components/parameters/OldestFirst"
        - $ref: "#/components/parameters/ModifiedAfter"
        - $ref: "#/components/parameters/ModifiedBefore"
        - { name: status, in: query, schema: { $ref: "#/components/schemas/DictCaseStatus" } }
        - { name: transaction_id, in: query, schema: { $ref: "#/components/schemas/EndToEndId" } }
        - { name: requesting_participant, in: query, schema: { type: string } }
        - { name: contested_participant, in: query, schema: { type: string } }
        - { name: infraction_id, in: query, schema: { $ref: "#/components/schemas/UUID" } }
        - { name: analysis_result, in: query, schema: { $ref: "#/components/schemas/RefundResult" } }
        - { name: refund_transaction_id, in: query, schema: { $ref: "#/components/schemas/EndToEndId" } }
      responses:
        "200": { description: A page, content: { application/json: { schema: { $ref: "#/components/schemas/DictRefundRequestPage" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/dict/refund-requests/{id}:
    parameters: [{ $ref: "#/components/parameters/Id" }]
    get:
      tags: [MED]
      operationId: getDictRefundRequest
      summary: Read a refund request
      security: [{ oauth: [pix.read] }]
      responses:
        "200": { description: The request, content: { application/json: { schema: { $ref: "#/components/schemas/DictRefundRequest" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/dict/refund-requests/{id}/close:
    parameters: [{ $ref: "#/components/parameters/Id" }]
    post:
      tags: [MED]
      operationId: closeDictRefundRequest
      summary: Answer a request against us
      description: Accepting without refundTransactionId makes the payment, and the request stays OPEN until that settles.
      security: [{ oauth: [pix.write] }]
      parameters: *creating
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [refundAnalysisResult]
              properties:
                refundAnalysisResult: { $ref: "#/components/schemas/RefundResult" }
                refundAnalysisDetails: { $ref: "#/components/schemas/Details" }
                refundRejectionReason: { type: string, enum: [NO_BALANCE, ACCOUNT_CLOSURE, INVALID_REQUEST, OTHER] }
                refundTransactionId: { $ref: "#/components/schemas/EndToEndId" }
                effectiveRefundedAmount: { $ref: "#/components/schemas/GivenAmount" }
      responses:
        "200": { description: The request, headers: *replayed, content: { application/json: { schema: { $ref: "#/components/schemas/DictRefundRequest" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/dict/fraud-markers:
    description: For the institution only, like every route beneath it.
    post:
      tags: [MED]
      operationId: createFraudMarker
      summary: Mark a customer
      description: From then on every Pix to or from them is refused, except refunds and MED payments.
      security: [{ oauth: [pix.write] }]
      parameters: *creating
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [taxIdNumber, fraudType]
              properties:
                taxIdNumber: { type: string }
                fraudType: { $ref: "#/components/schemas/FraudType" }
                key: { type: string }
      responses:
        "201": { description: Registered, headers: *replayed, content: { application/json: { schema: { $ref: "#/components/schemas/FraudMarker" } } } }
        default: { $ref: "#/components/responses/Error" }
    get:
      tags: [MED]
      operationId: listFraudMarkers
      summary: List our fraud markers
      description: By updatedAt. While hasMoreElements, send the last one as modified_after, which is exclusive here.
      security: [{ oauth: [pix.read] }]
      parameters:
        - $ref: "#/components/parameters/Account"
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Page"
        - $ref: "#/components/parameters/OldestFirst"
        - $ref: "#/components/parameters/ModifiedAfter"
        - $ref: "#/components/parameters/ModifiedBefore"
        - { name: status, in: query, schema: { type: string, enum: [REGISTERED, CANCELLED] } }
        - { name: tax_id, in: query, schema: { type: string } }
      responses:
        "200": { description: A page, content: { application/json: { schema: { $ref: "#/components/schemas/FraudMarkerList" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/dict/fraud-markers/{id}:
    parameters: [{ $ref: "#/components/parameters/Id" }]
    get:
      tags: [MED]
      operationId: getFraudMarker
      summary: Read a fraud marker
      security: [{ oauth: [pix.read] }]
      responses:
        "200": { description: The marker, content: { application/json: { schema: { $ref: "#/components/schemas/FraudMarker" } } } }
        default: { $ref: "#/components/responses/Error" }
  /v1/dict/fraud-markers/{id}/cancel:
    parameters: [{ $ref: "#/components/parameters/Id" }]
    post:
      tags: [MED]
      operationId: cancelFraudMarker
      summary: Lift a fraud marker
      security: [{ oauth: [pix.write] }]
      responses:
        "200": { description: The marker, content: { application/json: { schema: { $ref: "#/components/schemas/FraudMarker" } } } }
        default: { $ref: "#/components/responses/Error" }

components:
  securitySchemes:
    oauth:
      type: oauth2
      flows:
        clientCredentials:
          tokenUrl: /oauth/token
          scopes:
            pix.read: Read transfers, refunds, keys, fees, reports and cases
            pix.write: Move money, and change those
            cob.read: Read charges. A client that holds pix.read holds it too
            cob.write: Make and change charges. A client that holds pix.write holds it too
            webhook.read: Read endpoints and deliveries
            webhook.write: Change endpoints, and resend

  parameters:
    Account:
      name: X-Account-Id
      in: header
      description: The account that the institution acts for. It must name one to move money, to register a key, and in API Pix. An account's own client may leave it out.
      schema: { $ref: "#/components/schemas/UUID" }
    Idempotency: { name: X-Idempotency, in: header, schema: { type: string, maxLength: 255 } }
    IdempotencyKey: { name: Idempotency-Key, in: header, description: Another name for X-Idempotency., schema: { type: string, maxLength: 255 } }
    TTL: { name: X-TTL, in: header, description: Seconds for which the key is remembered., schema: { type: integer, minimum: 1, maximum: 2592000, default: 86400 } }
    Id: { name: id, in: path, required: true, schema: { $ref: "#/components/schemas/UUID" } }
    TransferId: { name: transfer_id, in: path, required: true, description: "The transfer's UUID, its end-to-end id, or its initiation's id.", schema: { type: string } }
    E2EID: { name: e2eid, in: path, required: true, schema: { $ref: "#/components/schemas/EndToEndId" } }
    Limit: { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 100, default: 10 } }
    Offset: { name: offset, in: query, schema: { type: integer, minimum: 0, maximum: 1000000, default: 0 } }
    Page: { name: page, in: query, schema: { type: integer, minimum: 1, default: 1 } }
    Cursor: { name: cursor, in: query, description: "The nextCursor of the page before. Unlike page and offset, it repeats and skips no row.", schema: { type: string } }
    Inicio: { name: inicio, in: query, required: true, schema: { $ref: "#/components/schemas/Time" } }
    Fim: { name: fim, in: query, required: true, schema: { $ref: "#/components/schemas/Time" } }
    SortOrder: { name: sort_order, in: query, description: By creation., schema: { type: string, enum: [asc, desc], default: desc } }
    OldestFirst: { name: sort_order, in: query, schema: { type: string, enum: [asc, desc], default: asc } }
    EndToEnd: { name: end_to_end, in: query, schema: { $ref: "#/components/schemas/EndToEndId" } }
    StatusFilter: { name: status, in: query, description: CREATED and CANCELLED match nothing., schema: { type: string, enum: [PENDING, PROCESSING, COMPLETED, FAILED, CREATED, CANCELLED] } }
    Type: { name: type, in: query, schema: { type: string, enum: [CASHIN, CASHOUT] } }
    ModifiedAfter: { name: modified_after, in: query, description: "An RFC 3339 time, or a date in Brasília. Inclusive.", schema: { type: string } }
    ModifiedBefore: { name: modified_before, in: query, description: "An RFC 3339 time, or a date in Brasília. Exclusive.", schema: { type: string } }
    PaginaAtual: { name: paginacao.paginaAtual, in: query, schema: { type: integer, minimum: 0, default: 0 } }
    ItensPorPagina: { name: paginacao.itensPorPagina, in: query, schema: { type: integer, minimum: 1, maximum: 1000, default: 100 } }
    OpenedWith: { name: request_control_key, in: query, description: The key with which the case was opened., schema: { $ref: "#/components/schemas/UUID" } }
    InitialDate: { name: initial_date, in: query, schema: { type: string, format: date } }
    FinalDate: { name: final_date, in: query, schema: { type: string, format: date } }
    PageNumber: { name: page_number, in: query, schema: { type: integer, minimum: 1, default: 1 } }
    PageSize: { name: page_size, in: query, schema: { type: integer, minimum: 1, maximum: 100, default: 30 } }

  requestBodies:
    ImmediateTerms:
      required: true
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            properties:
              txId: { $ref: "#/components/schemas/ChargeTxId" }
              receiverKey: { type: string }
              amount: { $ref: "#/components/schemas/GivenAmount" }
              expirationSeconds: { type: integer, minimum: 1, description: From its creation. A day if it is left out. }
              description: { $ref: "#/components/schemas/Description" }
              debtorDocument: { type: string }
              debtorName: { type: string, maxLength: 200 }
              additionalInfo: { type: object, maxProperties: 50, additionalProperties: { type: string, maxLength: 200 }, description: "A list of {name, value} is read too." }
              metadata: { $ref: "#/components/schemas/Metadata" }
              tags: { type: array, maxItems: 50, items: { type: string, maxLength: 100 } }
    CobTerms:
      required: true
      description: PUT and POST need chave and valor. loc, retirada and a due date are refused.
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            properties:
              calendario: { type: object, properties: { expiracao: { type: integer, minimum: 1, description: Seconds from its creation. A day if it is left out. } } }
              devedor: { $ref: "#/components/schemas/Devedor" }
              valor: { $ref: "#/components/schemas/CobValor" }
              chave: { type: string, maxLength: 77 }
              solicitacaoPagador: { $ref: "#/components/schemas/Description" }
              infoAdicionais: { $ref: "#/components/schemas/InfoAdicionais" }
              status: { type: string, enum: [REMOVIDA_PELO_USUARIO_RECEBEDOR], description: "Only in a PATCH, and alone." }
    Unblock:
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            properties:
              allowNotFoundUnblock: { type: boolean, default: false, description: Release the hold if BTG has no record of the payment. }
    NewDevolucao:
      required: true
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [valor]
            properties:
              valor: { $ref: "#/components/schemas/Amount" }
              natureza: { type: string, enum: [ORIGINAL, RETIRADA], default: ORIGINAL }
              descricao: { $ref: "#/components/schemas/Description" }
              descrição: { type: string, maxLength: 140, description: At the root only. }

  responses:
    Error:
      description: Refused
      headers:
        Retry-After: { schema: { type: integer }, description: "Seconds to wait. A 503 has it only if repeating the request is safe." }
      content:
        application/json:
          schema:
            type: object
            required: [code, title, message]
            properties:
              code: { type: string, example: REFUND_EXCEEDS_ORIGINAL }
              title: { type: string }
              message: { type: string }
              operationId: { type: string, description: "On a 503 to a request with no idempotency key: what it may have made. Look that up, and do not repeat the request." }
    Problem:
      description: Refused, as RFC 7807 and the regulator's catalogue say
      content:
        application/problem+json:
          schema:
            type: object
            required: [type, title, status, detail, correlationId]
            properties:
              type: { type: string }
              title: { type: string }
              status: { type: integer }
              detail: { type: string }
              correlationId: { type: string }
              violacoes: { type: array, items: { type: object, required: [razao], properties: { razao: { type: string }, propriedade: { type: string } } } }
    RootError:
      description: Refused
      content:
        application/json:
          schema:
            type: object
            required: [statusCode, message, error]
            properties: { statusCode: { type: integer }, message: { type: string, description: In Portuguese. }, error: { type: string } }
    MEDError:
      description: Refused
      content:
        application/json:
          schema:
            type: object
            required: [title, description, translation, code, extra_fields]
            properties:
              title: { type: string }
              description: { type: string }
              translation: { type: string }
              code: { type: string }
              extra_fields: { type: object, properties: { field: { type: string } } }
    Readiness:
      description: Only PostgreSQL is needed. Without Redis the status is degraded.
      content:
        application/json:
          schema:
            type: object
            properties: { status: { type: string, enum: [ready, degraded, unavailable] }, postgres: { type: string, enum: [up, down] }, redis: { type: string, enum: [up, down] } }
    OneTransfer: { description: The transfer, content: { application/json: { schema: { $ref: "#/components/schemas/Transfer" } } } }
    Refunds:
      description: A page
      content:
        application/json:
          schema:
            type: object
            required: [items, limit, page, total]
            properties: { items: { type: array, items: { $ref: "#/components/schemas/Refund" } }, limit: { type: integer }, page: { type: integer }, total: { type: integer }, nextCursor: { $ref: "#/components/schemas/NextCursor" } }
    Unblocked:
      description: The state after the action
      content:
        application/json:
          schema:
            type: object
            required: [btgStatus, message]
            properties:
              refund: { $ref: "#/components/schemas/Refund" }
              transfer: { $ref: "#/components/schemas/Transfer" }
              btgStatus: { type: string, example: CONFIRMED }
              message: { type: string }
    Fee:
      description: The fee
      content:
        application/json:
          schema:
            type: object
            required: [flat, percent, min, max, accountAlias, isDefault]
            properties:
              flat: { $ref: "#/components/schemas/Amount" }
              percent: { type: string }
              min: { $ref: "#/components/schemas/Amount" }
              max: { $ref: "#/components/schemas/AmountOrNull" }
              accountAlias: { type: string, nullable: true }
              isDefault: { type: boolean }
    OnePix: { description: The Pix, content: { application/json: { schema: { $ref: "#/components/schemas/Pix" } } } }
    OneCob: { description: The charge, content: { application/json: { schema: { $ref: "#/components/schemas/Cob" } } } }
    CobList:
      description: A page, oldest first
      content:
        application/json:
          schema:
            type: object
            required: [parametros, cobs]
            properties: { parametros: { $ref: "#/components/schemas/Parametros" }, cobs: { type: array, items: { $ref: "#/components/schemas/Cob" } } }
    PixList:
      description: A page, in the order of settlement
      content:
        application/json:
          schema:
            type: object
            required: [parametros, pix]
            properties: { parametros: { $ref: "#/components/schemas/Parametros" }, pix: { type: array, items: { $ref: "#/components/schemas/Pix" } } }
    OneDevolucao: { description: The refund, content: { application/json: { schema: { $ref: "#/components/schemas/Devolucao" } } } }
    OneCallback: { description: The callback, content: { application/json: { schema: { $ref: "#/components/schemas/Callback" } } } }

  schemas:
    UUID: { type: string, format: uuid }
    UUIDOrNull: { type: string, format: uuid, nullable: true }
    ControlKey: { type: string, format: uuid, description: A UUID v4 that makes the write idempotent. }
    Time: { type: string, format: date-time }
    TimeOrNull: { type: string, format: date-time, nullable: true }
    TextOrNull: { type: string, nullable: true }
    EndToEndId: { type: string, pattern: "^[a-zA-Z0-9]{32}$" }
    Amount: { type: string, pattern: '^\d{1,10}\.\d{2}$', example: "1000.82" }
    AmountOrNull: { type: string, pattern: '^\d{1,10}\.\d{2}$', nullable: true }
    GivenAmount:
      description: Reais, with at most two decimals.
      oneOf: [{ type: string, pattern: '^\d{1,10}(\.\d{1,2})?$' }, { type: number, format: double, minimum: 0 }]
    Description: { type: string, maxLength: 140 }
    Details: { type: string, maxLength: 2000 }
    Metadata:
      type: object
      maxProperties: 50
      description: Keys of up to 100 characters. A value is a string of up to 2,000, a number, a boolean or null.
      additionalProperties: true
    Status: { type: string, enum: [PENDING, PROCESSING, COMPLETED, FAILED] }
    ReportStatus: { type: string, enum: [PENDING, PROCESSING, CONFIRMED, ERROR] }
    CaseStatus: { type: string, enum: [open, acknowledged, closed, cancelled] }
    Reason: { type: string, enum: [BE08, FR01, MD06, SL02] }
    KeyType: { type: string, enum: [CPF, CNPJ, PHONE, EMAIL, EVP] }
    RequestType: { type: string, enum: [fraud, operational_flaw] }
    Direction: { type: string, enum: [outgoing, incoming] }
    EventType:
      type: string
      enum:
        - cashin.completed
        - cashout.completed
        - cashout.failed
        - refund.completed
        - refund.failed
        - infraction_report.open
        - infraction_report.acknowledged
        - infraction_report.closed
        - infraction_report.cancelled
        - refund_request.open
        - refund_request.closed
        - refund_request.cancelled
        - funds_recovery.created
        - funds_recovery.tracked
        - funds_recovery.awaiting_analysis
        - funds_recovery.analysed
        - funds_recovery.refunding
        - funds_recovery.completed
        - funds_recovery.cancelled
        - block.placed
        - block.changed
        - block.released
    EventTypes:
      type: array
      description: None means all but those of a block.
      items: { oneOf: [{ $ref: "#/components/schemas/EventType" }, { type: string, enum: [cashout.*, refund.*, infraction_report.*, refund_request.*, funds_recovery.*, block.*] }] }
    BankAccount:
      type: object
      required: [branch, number, type]
      properties:
        branch: { type: string }
        number: { type: string }
        type: { type: string, description: "CACC, SVGS, SLRY or TRAN." }
        participant: { type: string, description: The same as ispb. }
    Owner: { type: object, required: [document, name], properties: { document: { type: string }, name: { type: string } } }
    Party:
      type: object
      required: [account, owner]
      properties: { ispb: { type: string }, account: { $ref: "#/components/schemas/BankAccount" }, owner: { $ref: "#/components/schemas/Owner" } }
    Transfer:
      type: object
      required: [id, endToEndId, type, amount, status, isIntraPSP, failedReason, refundableAmount, source, destination, createdAt, updatedAt]
      properties:
        id: { $ref: "#/components/schemas/UUID" }
        accountId: { $ref: "#/components/schemas/UUIDOrNull" }
        endToEndId: { $ref: "#/components/schemas/EndToEndId" }
        originalEndToEndId: { type: string, nullable: true, description: Set on a cash-in that refunds one of our cashouts. }
        type: { type: string, enum: [CASHIN, CASHOUT] }
        amount: { $ref: "#/components/schemas/Amount" }
        feeAmount: { $ref: "#/components/schemas/Amount" }
        refundableAmount: { $ref: "#/components/schemas/Amount" }
        status: { $ref: "#/components/schemas/Status" }
        isIntraPSP: { type: boolean }
        failedReason: { $ref: "#/components/schemas/TextOrNull" }
        description: { type: string }
        metadata: { $ref: "#/components/schemas/Metadata" }
        key: { $ref: "#/components/schemas/TextOrNull" }
        txid: { $ref: "#/components/schemas/TextOrNull" }
        purpose:
          type: string
          nullable: true
          description: IPRT on a MED payment from a later hop to a fraud's victim. The paying customer's transfer then has an empty destination.
        source: { $ref: "#/components/schemas/Party" }
        destination: { $ref: "#/components/schemas/Party" }
        settledAt: { $ref: "#/components/schemas/TimeOrNull" }
        createdAt: { $ref: "#/components/schemas/Time" }
        updatedAt: { $ref: "#/components/schemas/Time" }
    Refund:
      type: object
      required: [id, transferId, originalEndToEndId, returnEndToEndId, amount, status, reason, description, metadata, operations, isIntraPSP, failedReason, createdAt, updatedAt]
      properties:
        id: { $ref: "#/components/schemas/UUID" }
        transferId: { $ref: "#/components/schemas/UUID" }
        accountId: { $ref: "#/components/schemas/UUID" }
        originalEndToEndId: { $ref: "#/components/schemas/EndToEndId" }
        returnEndToEndId: { $ref: "#/components/schemas/EndToEndId" }
        amount: { $ref: "#/components/schemas/Amount" }
        status: { $ref: "#/components/schemas/Status" }
        reason: { $ref: "#/components/schemas/Reason" }
        description: { type: string }
        metadata: { $ref: "#/components/schemas/Metadata" }
        operations:
          type: array
          items: { type: object, required: [accountAlias, amount], properties: { accountAlias: { type: string }, amount: { $ref: "#/components/schemas/Amount" } } }
        isIntraPSP: { type: boolean }
        failedReason: { $ref: "#/components/schemas/TextOrNull" }
        createdAt: { $ref: "#/components/schemas/Time" }
        updatedAt: { $ref: "#/components/schemas/Time" }
    Report:
      type: object
      required: [id, endToEndId, returnIdentification, pactualId, status, attempts, createdAt, submittedAt, confirmedAt]
      properties:
        id: { $ref: "#/components/schemas/UUID" }
        endToEndId: { $ref: "#/components/schemas/EndToEndId" }
        returnIdentification: { $ref: "#/components/schemas/TextOrNull" }
        pactualId: { $ref: "#/components/schemas/TextOrNull" }
        status: { $ref: "#/components/schemas/ReportStatus" }
        attempts: { type: integer }
        createdAt: { $ref: "#/components/schemas/Time" }
        submittedAt: { $ref: "#/components/schemas/TimeOrNull" }
        confirmedAt: { $ref: "#/components/schemas/TimeOrNull" }
    Key:
      type: object
      required: [key, keyType, accountId, ispb, account, owner]
      properties:
        key: { type: string }
        keyType: { $ref: "#/components/schemas/KeyType" }
        accountId: { $ref: "#/components/schemas/UUID" }
        ispb: { type: string }
        account: { $ref: "#/components/schemas/BankAccount" }
        owner: { $ref: "#/components/schemas/Owner" }
    Collection:
      type: object
      required: [id, txid, emv, status]
      properties:
        id: { $ref: "#/components/schemas/UUID" }
        accountId: { $ref: "#/components/schemas/UUID" }
        txid: { type: string }
        emv: { type: string }
        status: { $ref: "#/components/schemas/CollectionStatus" }
        key: { type: string }
        amount: { $ref: "#/components/schemas/Amount" }
        transferId: { $ref: "#/components/schemas/UUIDOrNull" }
        expiresAt: { $ref: "#/components/schemas/Time" }
        createdAt: { $ref: "#/components/schemas/Time" }
    CollectionStatus: { type: string, enum: [ACTIVE, COMPLETED, EXPIRED, CANCELLED] }
    ChargeTxId: { type: string, pattern: "^[a-zA-Z0-9]{26,35}$" }
    NamedText: { type: object, required: [name, value], properties: { name: { type: string }, value: { type: string } } }
    NextCursor: { type: string, nullable: true, description: Null after the last page. }
    Immediate:
      type: object
      required: [id, txId, receiverKey, amount, expirationSeconds, emv, locationUrl, status, createdAt, updatedAt]
      properties:
        id: { $ref: "#/components/schemas/UUID" }
        accountId: { $ref: "#/components/schemas/UUID" }
        txId: { $ref: "#/components/schemas/ChargeTxId" }
        receiverKey: { type: string }
        amount: { $ref: "#/components/schemas/Amount" }
        expirationSeconds: { type: integer }
        description: { type: string }
        debtorDocument: { $ref: "#/components/schemas/TextOrNull" }
        debtorName: { $ref: "#/components/schemas/TextOrNull" }
        additionalInfo: { type: object, additionalProperties: { type: string } }
        metadata: { $ref: "#/components/schemas/Metadata" }
        tags: { type: array, items: { type: string } }
        emv: { type: string }
        locationUrl: { type: string }
        status: { $ref: "#/components/schemas/CollectionStatus" }
        transferId: { $ref: "#/components/schemas/UUIDOrNull" }
        createdAt: { $ref: "#/components/schemas/Time" }
        updatedAt: { $ref: "#/components/schemas/Time" }
    CobStatus: { type: string, enum: [ATIVA, CONCLUIDA, REMOVIDA_PELO_USUARIO_RECEBEDOR, REMOVIDA_PELO_PSP] }
    Devedor: { type: object, description: "nome, with cpf or cnpj.", properties: { cpf: { type: string }, cnpj: { type: string }, nome: { type: string, maxLength: 200 } } }
    CobValor:
      type: object
      properties:
        original: { $ref: "#/components/schemas/Amount" }
        modalidadeAlteracao: { type: integer, minimum: 0, maximum: 1, description: 1 lets the payer change the amount. }
    InfoAdicionais:
      type: array
      maxItems: 50
      items: { type: object, required: [nome, valor], properties: { nome: { type: string, maxLength: 50 }, valor: { type: string, maxLength: 200 } } }
    Cob:
      type: object
      required: [calendario, txid, revisao, location, status, valor, chave, pixCopiaECola]
      properties:
        calendario: { type: object, properties: { criacao: { $ref: "#/components/schemas/Time" }, expiracao: { type: integer } } }
        txid: { $ref: "#/components/schemas/ChargeTxId" }
        revisao: { type: integer }
        loc:
          type: object
          properties: { id: { type: integer, format: int64 }, txid: { type: string }, location: { type: string }, tipoCob: { type: string }, criacao: { $ref: "#/components/schemas/Time" } }
        location: { type: string }
        status: { $ref: "#/components/schemas/CobStatus" }
        devedor: { $ref: "#/components/schemas/Devedor" }
        valor: { $ref: "#/components/schemas/CobValor" }
        chave: { type: string }
        solicitacaoPagador: { type: string }
        infoAdicionais: { $ref: "#/components/schemas/InfoAdicionais" }
        pixCopiaECola: { type: string }
        pix: { type: array, items: { $ref: "#/components/schemas/Pix" } }
    DeliveryStatus: { type: string, enum: [PENDING, DELIVERED, FAILED, CANCELLED] }
    Endpoint:
      type: object
      required: [id, url, format, accountId, eventTypes, createdAt]
      properties:
        id: { $ref: "#/components/schemas/UUID" }
        url: { type: string }
        format: { type: string, enum: [v1, v2, qitech] }
        headerNames: { type: array, items: { type: string } }
        accountId: { $ref: "#/components/schemas/UUIDOrNull" }
        eventTypes: { $ref: "#/components/schemas/EventTypes" }
        createdAt: { $ref: "#/components/schemas/Time" }
        overlapEndsAt: { $ref: "#/components/schemas/Time" }
        secret: { type: string }
    Delivery:
      type: object
      required: [id, eventId, type, endpointId, status, attempts, log]
      properties:
        id: { $ref: "#/components/schemas/UUID" }
        eventId: { $ref: "#/components/schemas/UUID" }
        type: { $ref: "#/components/schemas/EventType" }
        endpointId: { type: string, nullable: true, description: Null for the default endpoint. }
        status: { $ref: "#/components/schemas/DeliveryStatus" }
        resourceId: { $ref: "#/components/schemas/UUID" }
        payload: { type: object, description: The body that is sent. }
        createdAt: { $ref: "#/components/schemas/Time" }
        attempts: { type: integer }
        log: { type: array, items: { type: object, properties: { at: { $ref: "#/components/schemas/Time" }, event: { type: string }, detail: { type: string } } } }
    Event:
      oneOf:
        - $ref: "#/components/schemas/TransferEvent"
        - $ref: "#/components/schemas/RefundEvent"
        - $ref: "#/components/schemas/InfractionReportEvent"
        - $ref: "#/components/schemas/RefundRequestEvent"
        - $ref: "#/components/schemas/FundsRecoveryEvent"
        - $ref: "#/components/schemas/BlockEvent"
      discriminator:
        propertyName: type
        mapping:
          cashin.completed: "#/components/schemas/TransferEvent"
          cashout.completed: "#/components/schemas/TransferEvent"
          cashout.failed: "#/components/schemas/TransferEvent"
          refund.completed: "#/components/schemas/RefundEvent"
          refund.failed: "#/components/schemas/RefundEvent"
          infraction_report.open: "#/components/schemas/InfractionReportEvent"
          infraction_report.acknowledged: "#/components/schemas/InfractionReportEvent"
          infraction_report.closed: "#/components/schemas/InfractionReportEvent"
          infraction_report.cancelled: "#/components/schemas/InfractionReportEvent"
          refund_request.open: "#/components/schemas/RefundRequestEvent"
          refund_request.closed: "#/components/schemas/RefundRequestEvent"
          refund_request.cancelled: "#/components/schemas/RefundRequestEvent"
          funds_recovery.created: "#/components/schemas/FundsRecoveryEvent"
          funds_recovery.tracked: "#/components/schemas/FundsRecoveryEvent"
          funds_recovery.awaiting_analysis: "#/components/schemas/FundsRecoveryEvent"
          funds_recovery.analysed: "#/components/schemas/FundsRecoveryEvent"
          funds_recovery.refunding: "#/components/schemas/FundsRecoveryEvent"
          funds_recovery.completed: "#/components/schemas/FundsRecoveryEvent"
          funds_recovery.cancelled: "#/components/schemas/FundsRecoveryEvent"
          block.placed: "#/components/schemas/BlockEvent"
          block.changed: "#/components/schemas/BlockEvent"
          block.released: "#/components/schemas/BlockEvent"
    FlowType: { type: string, enum: [TRANSFER, REFUND, DICT] }
    EntityType: { type: string, enum: [CASHIN, CASHOUT, INFRACTION_REPORT, REFUND, FUNDS_RECOVERY, BLOCK] }
    TransferEvent:
      type: object
      required: [id, type, flowType, entityType, accountId, occurredAt, data]
      properties:
        id: { $ref: "#/components/schemas/UUID" }
        type: { $ref: "#/components/schemas/EventType" }
        flowType: { $ref: "#/components/schemas/FlowType" }
        entityType: { $ref: "#/components/schemas/EntityType" }
        accountId: { $ref: "#/components/schemas/UUID" }
        occurredAt: { $ref: "#/components/schemas/Time" }
        data: { $ref: "#/components/schemas/Transfer" }
    RefundEvent:
      type: object
      required: [id, type, flowType, entityType, accountId, occurredAt, data]
      properties:
        id: { $ref: "#/components/schemas/UUID" }
        type: { $ref: "#/components/schemas/EventType" }
        flowType: { $ref: "#/components/schemas/FlowType" }
        entityType: { $ref: "#/components/schemas/EntityType" }
        accountId: { $ref: "#/components/schemas/UUID" }
        occurredAt: { $ref: "#/components/schemas/Time" }
        data: { $ref: "#/components/schemas/Refund" }
    InfractionReportEvent:
      type: object
      required: [id, type, flowType, entityType, accountId, occurredAt, data]
      properties:
        id: { $ref: "#/components/schemas/UUID" }
        type: { $ref: "#/components/schemas/EventType" }
        flowType: { $ref: "#/components/schemas/FlowType" }
        entityType: { $ref: "#/components/schemas/EntityType" }
        accountId: { $ref: "#/components/schemas/UUID" }
        occurredAt: { $ref: "#/components/schemas/Time" }
        data: { $ref: "#/components/schemas/InfractionReport" }
    RefundRequestEvent:
      type: object
      required: [id, type, flowType, entityType, accountId, occurredAt, data]
      properties:
        id: { $ref: "#/components/schemas/UUID" }
        type: { $ref: "#/components/schemas/EventType" }
        flowType: { $ref: "#/components/schemas/FlowType" }
        entityType: { $ref: "#/components/schemas/EntityType" }
        accountId: { $ref: "#/components/schemas/UUID" }
        occurredAt: { $ref: "#/components/schemas/Time" }
        data: { $ref: "#/components/schemas/RefundRequest" }
    FundsRecoveryEvent:
      type: object
      required: [id, type, flowType, entityType, accountId, occurredAt, data]
      properties:
        id: { $ref: "#/components/schemas/UUID" }
        type: { $ref: "#/components/schemas/EventType" }
        flowType: { $ref: "#/components/schemas/FlowType" }
        entityType: { $ref: "#/components/schemas/EntityType" }
        accountId: { $ref: "#/components/schemas/UUID" }
        occurredAt: { $ref: "#/components/schemas/Time" }
        data: { $ref: "#/components/schemas/FundsRecovery" }
    BlockEvent:
      type: object
      required: [id, type, flowType, entityType, accountId, occurredAt, data]
      properties:
        id: { $ref: "#/components/schemas/UUID" }
        type: { $ref: "#/components/schemas/EventType" }
        flowType: { $ref: "#/components/schemas/FlowType" }
        entityType: { $ref: "#/components/schemas/EntityType" }
        accountId: { $ref: "#/components/schemas/UUID" }
        occurredAt: { $ref: "#/components/schemas/Time" }
        data: { $ref: "#/components/schemas/Block" }
    RefundEventV2:
      type: object
      required: [type, data]
      properties:
        type: { type: string, enum: [REFUND] }
        data:
          type: object
          required: [id, txId, endToEndId, status, payment, creditDebitType, refunds]
          properties:
            id: { type: integer, description: Stable for the original Pix. }
            txId: { $ref: "#/components/schemas/TextOrNull" }
            endToEndId: { $ref: "#/components/schemas/EndToEndId" }
            status: { type: string, enum: [REFUNDED, ERROR] }
            payment: { type: object, required: [amount, currency], properties: { amount: { $ref: "#/components/schemas/Amount" }, currency: { type: string } } }
            creditDebitType: { type: string, enum: [DEBIT, CREDIT] }
            refunds:
              type: array
              items:
                type: object
                required: [status, payment, endToEndId, eventDate, information, errorCode]
                properties:
                  status: { type: string, enum: [PENDING, LIQUIDATED, ERROR] }
                  payment: { type: object, required: [amount, currency], properties: { amount: { type: number, format: double }, currency: { type: string } } }
                  endToEndId: { $ref: "#/components/schemas/EndToEndId" }
                  eventDate: { $ref: "#/components/schemas/Time" }
                  information: { $ref: "#/components/schemas/TextOrNull" }
                  errorCode: { $ref: "#/components/schemas/TextOrNull" }
    Devolucao:
      type: object
      required: [id, rtrId, valor, natureza, horario, status]
      properties:
        id: { type: string }
        rtrId: { $ref: "#/components/schemas/EndToEndId" }
        valor: { $ref: "#/components/schemas/Amount" }
        natureza: { type: string, enum: [ORIGINAL, RETIRADA, MED_OPERACIONAL, MED_FRAUDE] }
        descricao: { type: string }
        descrição: { type: string, description: At the root only. }
        horario:
          type: object
          required: [solicitacao]
          properties:
            solicitacao: { $ref: "#/components/schemas/Time" }
            solicitação: { type: string, format: date-time, description: At the root only. }
            liquidacao: { $ref: "#/components/schemas/Time" }
        status: { type: string, enum: [EM_PROCESSAMENTO, DEVOLVIDO, NAO_REALIZADO] }
        motivo: { type: string }
    Component:
      type: object
      required: [valor]
      properties: { valor: { $ref: "#/components/schemas/Amount" }, modalidadeAgente: { type: string }, prestadorDoServicoDeSaque: { type: string } }
    Pix:
      type: object
      required: [endToEndId, valor, horario, devolucoes]
      properties:
        endToEndId: { $ref: "#/components/schemas/EndToEndId" }
        txid: { type: string }
        valor: { $ref: "#/components/schemas/Amount" }
        componentesValor:
          type: object
          description: Only for a Pix Saque or Pix Troco.
          properties: { original: { $ref: "#/components/schemas/Component" }, saque: { $ref: "#/components/schemas/Component" }, troco: { $ref: "#/components/schemas/Component" } }
        chave: { type: string }
        horario: { $ref: "#/components/schemas/Time" }
        infoPagador: { type: string }
        devolucoes: { type: array, items: { $ref: "#/components/schemas/Devolucao" } }
    PixCallback: { type: object, required: [pix], properties: { pix: { type: array, items: { $ref: "#/components/schemas/Pix" } } } }
    Callback:
      type: object
      required: [webhookUrl, chave, criacao]
      properties:
        webhookUrl: { type: string }
        chave: { type: string }
        cnpj: { type: string }
        criacao: { $ref: "#/components/schemas/Time" }
        secret: { type: string, description: Signs the callbacks. Only PUT answers with it. }
    Parametros:
      type: object
      required: [paginacao]
      properties:
        inicio: { $ref: "#/components/schemas/Time" }
        fim: { $ref: "#/components/schemas/Time" }
        txid: { type: string }
        txIdPresente: { type: boolean }
        devolucaoPresente: { type: boolean }
        cpf: { type: string }
        cnpj: { type: string }
        locationPresente: { type: boolean }
        status: { $ref: "#/components/schemas/CobStatus" }
        paginacao:
          type: object
          properties: { paginaAtual: { type: integer }, itensPorPagina: { type: integer }, quantidadeDePaginas: { type: integer }, quantidadeTotalDeItens: { type: integer } }
    Pagination:
      type: object
      properties: { current_page: { type: integer }, rows_per_page: { type: integer }, total_pages: { type: integer }, total_rows: { type: integer } }
    CaseEvents:
      type: array
      items:
        type: object
        required: [event_type, event_details, created_at]
        properties: { event_type: { $ref: "#/components/schemas/CaseStatus" }, event_details: { $ref: "#/components/schemas/TextOrNull" }, created_at: { $ref: "#/components/schemas/Time" } }
    RefundRequest:
      type: object
      required:
        [refund_request_key, pix_transfer_key, end_to_end_id, requested_amount, refund_request_status, refund_request_type, infraction_report_key,
         refund_request_details, requesting_participant, contested_participant, analysis_result, analysis_details, reject_reason,
         refund_transfer_key, refunded_amount, refund_request_direction, created_at, due_at, refund_events]
      properties:
        refund_request_key: { $ref: "#/components/schemas/UUID" }
        pix_transfer_key: { $ref: "#/components/schemas/UUID" }
        end_to_end_id: { $ref: "#/components/schemas/EndToEndId" }
        requested_amount: { type: number, format: double }
        refund_request_status: { $ref: "#/components/schemas/CaseStatus" }
        refund_request_type: { $ref: "#/components/schemas/RequestType" }
        infraction_report_key: { $ref: "#/components/schemas/UUIDOrNull" }
        refund_request_details: { $ref: "#/components/schemas/TextOrNull" }
        requesting_participant: { type: string }
        contested_participant: { type: string }
        analysis_result: { type: string, nullable: true, enum: [totally_accepted, partially_accepted, rejected, null] }
        analysis_details: { $ref: "#/components/schemas/TextOrNull" }
        reject_reason: { $ref: "#/components/schemas/TextOrNull" }
        refund_transfer_key: { $ref: "#/components/schemas/UUIDOrNull" }
        refunded_amount: { type: number, format: double }
        refund_request_direction: { $ref: "#/components/schemas/Direction" }
        created_at: { $ref: "#/components/schemas/Time" }
        due_at: { $ref: "#/components/schemas/Time" }
        refund_events: { $ref: "#/components/schemas/CaseEvents" }
    InfractionReport:
      type: object
      required:
        [infraction_report_key, pix_transfer_key, end_to_end_id, infraction_report_status, infraction_report_situation, infraction_report_type,
         infraction_report_details, debited_participant, credited_participant, infraction_report_direction, analysis_result, analysis_details,
         blocked_amount, created_at, updated_at, due_at, infraction_report_events]
      properties:
        infraction_report_key: { $ref: "#/components/schemas/UUID" }
        pix_transfer_key: { $ref: "#/components/schemas/UUID" }
        end_to_end_id: { $ref: "#/components/schemas/EndToEndId" }
        infraction_report_status: { $ref: "#/components/schemas/CaseStatus" }
        infraction_report_situation: { type: string }
        infraction_report_type: { type: string }
        infraction_report_details: { $ref: "#/components/schemas/TextOrNull" }
        debited_participant: { type: string }
        credited_participant: { type: string }
        infraction_report_direction: { $ref: "#/components/schemas/Direction" }
        analysis_result: { type: string, nullable: true, enum: [agreed, disagreed, null] }
        fraud_type: { $ref: "#/components/schemas/TextOrNull" }
        analysis_details: { $ref: "#/components/schemas/TextOrNull" }
        blocked_amount: { type: number, format: double }
        created_at: { $ref: "#/components/schemas/Time" }
        updated_at: { $ref: "#/components/schemas/Time" }
        due_at: { $ref: "#/components/schemas/Time" }
        infraction_report_events: { $ref: "#/components/schemas/CaseEvents" }
    RecoveryStatus: { type: string, enum: [CREATED, TRACKED, AWAITING_ANALYSIS, ANALYSED, REFUNDING, COMPLETED, CANCELLED] }
    DictCaseStatus: { type: string, enum: [OPEN, ACKNOWLEDGED, CLOSED, CANCELLED] }
    SituationType: { type: string, enum: [SCAM, ACCOUNT_TAKEOVER, COERCION, FRAUDULENT_ACCESS, OTHER] }
    Finding: { type: string, enum: [AGREED, DISAGREED] }
    FraudType: { type: string, enum: [APPLICATION_FRAUD, MULE_ACCOUNT, SCAMMER_ACCOUNT, OTHER] }
    RefundResult: { type: string, enum: [TOTALLY_ACCEPTED, PARTIALLY_ACCEPTED, REJECTED] }
    Contact:
      type: object
      nullable: true
      description: Null on a recovery that was opened as a report, which gives the institution's own.
      required: [email, phone]
      properties:
        email: { type: string }
        phone: { type: string }
    TrackingParameters:
      type: object
      description: What is null is left to the DICT.
      properties:
        minTransactionAmount: { $ref: "#/components/schemas/AmountOrNull" }
        maxTransactions: { type: integer, nullable: true }
        hopWindow: { type: string, nullable: true, example: PT24H }
        maxHops: { type: integer, nullable: true }
    TrackingGraph:
      type: object
      nullable: true
      description: Null in the answer that opens a recovery if BTG did not give it in time.
      required: [fundsRecoveryId, transactions]
      properties:
        fundsRecoveryId: { $ref: "#/components/schemas/UUID" }
        rootTransactionId: { $ref: "#/components/schemas/EndToEndId" }
        creationTime: { $ref: "#/components/schemas/Time" }
        parameters: { $ref: "#/components/schemas/TrackingParameters" }
        accounts: { type: array, items: { $ref: "#/components/schemas/GraphAccount" } }
        persons: { type: array, items: { $ref: "#/components/schemas/GraphPerson" } }
        transactions: { type: array, items: { $ref: "#/components/schemas/GraphTransaction" } }
    GraphAccount:
      type: object
      properties:
        id: { type: integer, format: int64 }
        ownerId: { type: integer, format: int64 }
        participant: { type: string }
        openingDate: { $ref: "#/components/schemas/TextOrNull" }
    GraphPerson:
      type: object
      properties:
        id: { type: integer, format: int64 }
        type: { $ref: "#/components/schemas/TextOrNull" }
        entityCreationDate: { $ref: "#/components/schemas/TextOrNull" }
    GraphTransaction:
      type: object
      properties:
        id: { type: string }
        debtorAccountId: { type: integer, format: int64 }
        creditorAccountId: { type: integer, format: int64 }
        amount: { type: number, format: double }
        refundableAmount: { type: number, format: double }
        settlementTime: { $ref: "#/components/schemas/Time" }
        transactionDepth: { type: integer }
    FundsRecovery:
      type: object
      required: [id, rootTransactionId, status]
      properties:
        id: { $ref: "#/components/schemas/UUID" }
        bacenFundsRecoveryId: { type: string }
        rootTransactionId: { $ref: "#/components/schemas/EndToEndId" }
        situationType: { $ref: "#/components/schemas/SituationType" }
        status: { $ref: "#/components/schemas/RecoveryStatus" }
        reporterParticipant: { type: string }
        reportDetails: { $ref: "#/components/schemas/TextOrNull" }
        contactInformation: { $ref: "#/components/schemas/Contact" }
        refundBy: { $ref: "#/components/schemas/TimeOrNull" }
        recoveredAmount: { $ref: "#/components/schemas/Amount" }
        sentBackAmount: { $ref: "#/components/schemas/Amount" }
        trackingGraph: { $ref: "#/components/schemas/TrackingGraph" }
        createdAt: { $ref: "#/components/schemas/Time" }
        updatedAt: { $ref: "#/components/schemas/Time" }
    DictInfractionReport:
      type: object
      required: [id, transactionId, status, infractionAmount]
      properties:
        id: { $ref: "#/components/schemas/UUID" }
        transactionId: { $ref: "#/components/schemas/EndToEndId" }
        status: { $ref: "#/components/schemas/DictCaseStatus" }
        fundsRecoveryId: { type: string, nullable: true, description: "Our own id if the recovery is ours, and else the DICT's." }
        bacenFundsRecoveryId: { $ref: "#/components/schemas/TextOrNull" }
        transactionDepth: { type: integer, nullable: true }
        dueAt: { $ref: "#/components/schemas/Time" }
        createdAt: { $ref: "#/components/schemas/Time" }
        updatedAt: { $ref: "#/components/schemas/Time" }
        creationTime: { $ref: "#/components/schemas/Time" }
        lastModified: { $ref: "#/components/schemas/Time" }
        reason: { type: string, enum: [REFUND_REQUEST] }
        situationType: { type: string }
        reportDetails: { $ref: "#/components/schemas/TextOrNull" }
        infractionAmount: { $ref: "#/components/schemas/Amount" }
        blockedAmount: { $ref: "#/components/schemas/Amount" }
        reporterParticipant: { type: string }
        counterpartyParticipant: { type: string }
        analysisResult: { $ref: "#/components/schemas/TextOrNull" }
        analysisDetails: { $ref: "#/components/schemas/TextOrNull" }
        fraudType: { $ref: "#/components/schemas/TextOrNull" }
        fraudMarkerId: { $ref: "#/components/schemas/UUIDOrNull" }
    DictRefundRequest:
      type: object
      required: [id, transactionId, status, amount]
      properties:
        id: { $ref: "#/components/schemas/UUID" }
        transactionId: { $ref: "#/components/schemas/EndToEndId" }
        status: { $ref: "#/components/schemas/DictCaseStatus" }
        fundsRecoveryId: { type: string, nullable: true, description: "Our own id if the recovery is ours, and else the DICT's." }
        bacenFundsRecoveryId: { $ref: "#/components/schemas/TextOrNull" }
        transactionDepth: { type: integer, nullable: true }
        dueAt: { $ref: "#/components/schemas/Time" }
        createdAt: { $ref: "#/components/schemas/Time" }
        updatedAt: { $ref: "#/components/schemas/Time" }
        creationTime: { $ref: "#/components/schemas/Time" }
        lastModified: { $ref: "#/components/schemas/Time" }
        amount: { $ref: "#/components/schemas/Amount" }
        refundAmount: { $ref: "#/components/schemas/Amount" }
        refundReason: { type: string, enum: [FRAUD, OPERATIONAL_FLAW] }
        refundDetails: { $ref: "#/components/schemas/TextOrNull" }
        infractionId: { $ref: "#/components/schemas/UUIDOrNull" }
        requestingParticipant: { type: string }
        contestedParticipant: { type: string }
        refundAccount: { $ref: "#/components/schemas/RefundAccount" }
        analysisResult: { $ref: "#/components/schemas/TextOrNull" }
        analysisDetails: { $ref: "#/components/schemas/TextOrNull" }
        refundRejectionReason: { $ref: "#/components/schemas/TextOrNull" }
        refundTransactionId: { $ref: "#/components/schemas/TextOrNull" }
        effectiveRefundedAmount: { $ref: "#/components/schemas/Amount" }
    RefundAccount:
      type: object
      nullable: true
      description: The victim's, on a later hop's request against us.
      properties:
        taxIdNumber: { type: string }
        participant: { type: string }
        branch: { type: string }
        accountNumber: { type: string }
        accountType: { type: string }
    FundsRecoveryPage:
      type: object
      required: [items, limit, page, total]
      properties:
        items: { type: array, items: { $ref: "#/components/schemas/FundsRecovery" } }
        limit: { type: integer }
        page: { type: integer }
        total: { type: integer }
        nextCursor: { $ref: "#/components/schemas/NextCursor" }
    DictInfractionReportPage:
      type: object
      required: [items, limit, page, total]
      properties:
        items: { type: array, items: { $ref: "#/components/schemas/DictInfractionReport" } }
        limit: { type: integer }
        page: { type: integer }
        total: { type: integer }
        nextCursor: { $ref: "#/components/schemas/NextCursor" }
    DictRefundRequestPage:
      type: object
      required: [items, limit, page, total]
      properties:
        items: { type: array, items: { $ref: "#/components/schemas/DictRefundRequest" } }
        limit: { type: integer }
        page: { type: integer }
        total: { type: integer }
        nextCursor: { $ref: "#/components/schemas/NextCursor" }
    FraudMarker:
      type: object
      required: [id, document, status]
      properties:
        id: { $ref: "#/components/schemas/UUID" }
        document: { type: string }
        fraudType: { type: string }
        key: { $ref: "#/components/schemas/TextOrNull" }
        status: { type: string, enum: [REGISTERED, CANCELLED] }
        infractionId: { $ref: "#/components/schemas/UUIDOrNull" }
        automatic: { type: boolean, description: Its report was agreed because nobody analysed it. }
        createdAt: { $ref: "#/components/schemas/Time" }
        updatedAt: { $ref: "#/components/schemas/Time" }
    FraudMarkerList:
      type: object
      required: [items, hasMoreElements]
      properties:
        items: { type: array, items: { $ref: "#/components/schemas/FraudMarker" } }
        hasMoreElements: { type: boolean }
    Block:
      type: object
      required: [id, transferId, endToEndId, blockedAmount]
      properties:
        id: { $ref: "#/components/schemas/UUID" }
        transferId: { $ref: "#/components/schemas/UUID" }
        endToEndId: { $ref: "#/components/schemas/EndToEndId" }
        blockedAmount: { $ref: "#/components/schemas/Amount" }
