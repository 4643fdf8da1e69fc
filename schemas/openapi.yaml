# Every HTTP route but the console's pages. gateway/web/openapi.py serves it with the files of json/ built in.
openapi: 3.1.0
info:
  title: marktgate
  version: 1.0.0
  description: |
    A message gateway for the German energy market: what arrives as EDIFACT, CIM XML or JSON can be read in any of them.

    Quantities are decimal strings. Intervals include their start and exclude their end. Every answer has the header
    `X-BDEW-VERSION`; `Marktgate-Findings` counts warnings and notes. Request bodies may be gzipped, and unknown
    members are ignored. The demo knows the client `demo-client` with the secret `demo-secret`.
tags:
  - {name: Tokens}
  - {name: Messages, description: "Any format in, the journal, and the mailbox"}
  - {name: Formulas}
  - {name: Time series}
  - {name: MaLo-Ident}
  - {name: Master data}
  - {name: Meters, description: Requests and answers are signed with Ed25519}
  - {name: Operation}
  - {name: Aliases, description: Other paths of the routes above}

x-shared:  # YAML anchors only; not served
  - &text {type: string}
  - &maybe {type: [string, "null"]}
  - &count {type: integer, minimum: 0}
  - &flag {type: boolean}
  - &time {type: string, format: date-time}
  - &uuid {type: string, format: uuid}
  - &texts {type: array, items: *text}
  - &decimal {type: string, pattern: '^-?[0-9]+(\.[0-9]+)?$'}
  - &period {$ref: "#/components/schemas/Period"}
  - &findings {type: array, items: {$ref: "#/components/schemas/Finding"}}
  - &canonical {$ref: json/canonical.schema.json}
  - &problem {$ref: "#/components/schemas/Problem"}
  - &file {schema: {type: string, format: binary}}
  - &files {application/edifact: *file, application/xml: *file, text/csv: *file}
  - &documents {<<: *files, application/json: {schema: {type: object}}}
  - &anything {required: true, content: {application/octet-stream: *file}}
  - &link {Location: {required: true, schema: *text}}
  - &cached {ETag: {required: true, schema: *text}, Cache-Control: {required: true, schema: *text}}

  - &id {name: id, in: path, required: true, schema: *text}
  - &pageSize {name: pageSize, in: query, schema: {type: integer, minimum: 1, maximum: 1000}}
  - &pageToken {name: pageToken, in: query, description: The `nextPageToken` of the page before, schema: *text}
  - &start {name: periodStart, in: query, schema: *time, example: "2026-11-30T23:00:00Z"}
  - &end {name: periodEnd, in: query, schema: *time, example: "2026-12-01T23:00:00Z"}
  - &sentBy {name: sentBy, in: query, description: "Only what this party sent, whatever its role", schema: *text}
  - &version {name: version, in: query, description: An earlier version, schema: *text}
  - &nature {name: nature, in: query, description: Only values of this nature, schema: &natures {enum: [actual, calculated, delivery_note, balanced, other, schedule, forecast, standard_profile]}}
  - &decimals {name: decimals, in: query, description: Rounds JSON to the decimals of the spec, schema: {enum: ["6"]}}
  - &at {name: at, in: query, description: The instant, schema: *time, example: "2026-11-30T23:00:00Z"}
  - &allowLoss {name: allowLoss, in: query, description: Accept rounding and omitted series, schema: *flag}
  - &dialect {name: dialect, in: query, description: "The EDIFACT or CIM mapping to write with, or `labelled` for CSV", schema: *text}
  - &sender {name: sender, in: query, description: For data that name none, schema: *text}
  - &receiver {name: receiver, in: query, description: For data that name none, schema: *text}
  - &area {name: area, in: query, description: The control area for CIM, schema: *text}
  - &etag {name: If-None-Match, in: header, schema: *text}
  - &call {name: transactionId, in: header, schema: *uuid}
  - &created {name: creationDateTime, in: header, schema: *time}
  - &retry {name: initialTransactionId, in: header, description: On a retry the id of the first call, schema: *uuid}
  - &optionalCall [*call, *created, *retry]
  - &mustCall {<<: *call, required: true, description: A new one for each call, example: 3f2b8c1e-5a47-4d09-9c66-0e1d7a52b4f8}
  - &mustCreated {<<: *created, required: true, example: "2026-12-01T08:00:00Z"}
  - &requiredCall [*mustCall, *mustCreated, *retry]

  - &open {"500": {$ref: "#/components/responses/Failed"}, "503": {$ref: "#/components/responses/Unavailable"}}
  - &guarded
    <<: *open
    "401": {$ref: "#/components/responses/Unauthorized"}
    "403": {$ref: "#/components/responses/Forbidden"}
    "429": {$ref: "#/components/responses/TooManyRequests"}
    "504": {$ref: "#/components/responses/Timeout"}
  - &queried {<<: *guarded, "400": {$ref: "#/components/responses/BadRequest"}}
  - &found {<<: *guarded, "404": {$ref: "#/components/responses/NotFound"}}
  - &invalid {"422": {$ref: "#/components/responses/Invalid"}}
  - &negotiated
    <<: [*queried, *invalid]
    "304": {description: The caller has this state}
    "406": {$ref: "#/components/responses/NotAcceptable"}
  - &posted
    <<: *queried
    "408": {$ref: "#/components/responses/Stalled"}
    "413": {$ref: "#/components/responses/TooLarge"}
    "415": {$ref: "#/components/responses/UnsupportedMediaType"}

paths:
  /oauth/token:
    post:
      tags: [Tokens]
      summary: Get a token by client credentials, in the form or by Basic
      security: [{}, basic: []]
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [grant_type]
              properties: {grant_type: {enum: [client_credentials]}, client_id: *text, client_secret: *text, scope: *text}
            example: {grant_type: client_credentials, client_id: demo-client, client_secret: demo-secret, scope: ""}
      responses:
        <<: *posted
        "200":
          description: The token
          content:
            application/json:
              schema:
                type: object
                required: [access_token, token_type, expires_in, scope]
                properties: {access_token: *text, token_type: {const: Bearer}, expires_in: *count, scope: *text}
        "400": &refused
          description: "`error` is `invalid_request`, `invalid_scope` or `unsupported_grant_type`"
          content: &eitherProblem {application/json: {schema: *problem}, application/problem+json: {schema: *problem}}
        "401": {<<: *refused, description: "`error` is `invalid_client`"}

  /v1/messages:
    post:
      tags: [Messages]
      summary: Send a message in any format
      description: The answer is the acknowledgement in the sender's format. `Location` names the message.
      security: [oauth: [messages.write]]
      parameters: [*call, *created, *retry, *receiver]
      requestBody: *anything
      responses:
        <<: *posted
        "200": &acknowledged
          description: All or some of it took effect
          content: &acknowledgement
            application/edifact: *file
            application/xml: *file
            application/json: {}
            application/problem+json: {}
        "202": {description: Stored; the acknowledgement follows by the sender's delivery, headers: *link}
        "400": {<<: *acknowledged, description: Unreadable}
        "403": {<<: *acknowledged, description: Not this client's to send}
        "422": {<<: *acknowledged, description: All of it was rejected}
    get:
      tags: [Messages]
      summary: Search the journal, newest first
      security: [oauth: [messages.read]]
      parameters:
        - {name: partner, in: query, schema: *text}
        - {name: location, in: query, schema: *text}
        - {name: reference, in: query, schema: *text}
        - {name: state, in: query, schema: &state {enum: [received, failed, accepted, partial, rejected]}}
        - {name: kind, in: query, schema: *text}
        - {name: type, in: query, description: Such as UTILMD, schema: *text}
        - {name: pruefidentifikator, in: query, schema: *text}
        - {name: pid, in: query, description: Short for pruefidentifikator, schema: *text}
        - {name: since, in: query, schema: *time}
        - {name: until, in: query, schema: *time}
        - *pageSize
        - *pageToken
      responses:
        <<: *queried
        "200":
          description: A page
          content:
            application/json:
              schema:
                type: object
                required: [messages, nextPageToken]
                properties: {messages: {type: array, items: {$ref: "#/components/schemas/Message"}}, nextPageToken: *maybe}
  /v1/messages/{id}:
    get:
      tags: [Messages]
      summary: A message's state, findings and stages
      security: [oauth: [messages.read]]
      parameters: [*id]
      responses:
        <<: *found
        "200": {description: The message, content: {application/json: {schema: {$ref: "#/components/schemas/Story"}}}}
  /v1/messages/{id}/{stage}:
    get:
      tags: [Messages]
      summary: The bytes of one stage
      security: [oauth: [messages.read]]
      parameters: [*id, {name: stage, in: path, required: true, schema: {enum: [original, canonical, answer]}}]
      responses:
        <<: *found
        "200":
          description: As received or sent, be it well-formed or not
          content: {<<: [*files, *acknowledgement], application/octet-stream: *file}
        "410": {description: Erased after the retention period, content: &problems {application/problem+json: {schema: *problem}}}
  /v1/messages/{id}/receipts/{document}:
    get:
      tags: [Messages]
      summary: A transport's receipt for the message, or for one of its documents
      security: [oauth: [messages.read]]
      parameters: [*id, {name: document, in: path, required: true, schema: *text}]
      responses:
        <<: *found
        "200": {description: As it was received or sent, content: {application/octet-stream: *file}}
  /as4:
    post:
      tags: [Messages]
      summary: An AS4 message of BDEW's profile. The signature names the sender, so there is no token
      security: []
      requestBody: {required: true, content: {application/soap+xml: *file, multipart/related: *file}}
      responses:
        "200": {description: "The signed receipt: the payload is stored", content: &signal {application/soap+xml: *file}}
        "404": {description: AS4 is not configured, content: *problems}
        default: {description: "A signed ebMS error: nothing is stored", content: {<<: [*signal, *problems]}}
  /v1/translations:
    post:
      tags: [Messages]
      summary: Translate, and store nothing
      security: [oauth: []]
      parameters:
        - {name: to, in: query, required: true, schema: {enum: [edifact, cim, json, bo4e, canonical, csv]}}
        - {name: strict, in: query, description: Warnings are errors, schema: *flag}
        - *allowLoss
        - *dialect
        - *sender
        - *receiver
      requestBody: *anything
      responses:
        <<: [*posted, *invalid]
        "200":
          description: The document. Several come as JSON lines, or as multipart
          content: {<<: *documents, application/x-ndjson: {}, multipart/mixed: {}}
  /v1/mailbox:
    get:
      tags: [Messages]
      summary: What waits for this client, oldest first
      security: [oauth: [messages.read]]
      parameters: [*pageSize]
      responses:
        <<: *queried
        "200":
          description: The oldest; confirming them makes room for the next
          content:
            application/json:
              schema:
                type: object
                required: [messages, more]
                properties: {messages: {type: array, items: {$ref: "#/components/schemas/Delivery"}}, more: *flag}
  /v1/mailbox/{id}:
    parameters: [*id]
    get:
      tags: [Messages]
      summary: Fetch a document
      security: [oauth: [messages.read]]
      responses: {<<: *found, "200": {description: Its bytes, content: {<<: [*files, *acknowledgement]}}}
    delete:
      tags: [Messages]
      summary: Confirm a document
      security: [oauth: [messages.write]]
      responses: {<<: *found, "204": {description: Confirmed}}

  /formula/v0.0.1:
    post: &postFormula
      tags: [Formulas]
      summary: Submit the formula of a location
      description: It replaces all time slices of the sender's earlier ones. The demo needs no token here.
      security: [oauth: [formulas.write]]
      parameters: *requiredCall
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: json/formula-json.schema.json}
            example:
              maloId: "51300000018"
              calculationFormulaTimeSlices:
                - timeSliceId: 1
                  timeSliceQuality: Gültige Daten
                  periodOfUseFrom: "2025-12-31T23:00:00Z"
                  periodOfUseTo: "9999-12-31T23:59:59Z"
                  calculationFormula:
                    operand:
                      meloOperand:
                        meloId: &melo DE0001230499900000000000000000001
                        energyDirection: consumption
                        lossFactorTransformer: {percentvalue: 0.02}
                        lossFactorConduction: {percentvalue: 0.01}
                        distributionFactorEnergyQuantity: {percentvalue: 0.95}
      responses:
        <<: *posted
        "202":
          description: Valid and stored
          content:
            application/json:
              schema:
                type: object
                required: [status, transactionId, acceptanceTime, locationId, locationType, timeSlicesAccepted, validationResults]
                properties:
                  status: {const: accepted}
                  transactionId: *text
                  acceptanceTime: *time
                  locationId: *text
                  locationType: {enum: [maloId, neloId]}
                  timeSlicesAccepted: *count
                  validationResults:
                    type: array
                    items: {type: object, required: [timeSliceId, valid], properties: {timeSliceId: {type: integer}, valid: *flag}}
        "400": {description: "A faulty header, or all faults of the body in `validationErrors`", content: *eitherProblem}
  /formulas:
    get:
      tags: [Formulas]
      summary: The locations that have a formula
      security: [oauth: [formulas.read]]
      parameters: [*pageSize, *pageToken]
      responses:
        <<: *queried
        "200":
          description: A page, of 1,000 by default
          content:
            application/json:
              schema:
                type: object
                required: [formulas, totalCount, nextPageToken]
                properties:
                  formulas:
                    type: array
                    items:
                      $ref: &receipt "#/components/schemas/Receipt"
                      required: [locationId, locationType, timeSliceCount]
                      properties: {locationId: *text, locationType: *text, timeSliceCount: *count}
                  totalCount: *count
                  nextPageToken: *maybe
  /formulas/{id}:
    get:
      tags: [Formulas]
      summary: The formula of a location, as JSON or UTILTS
      security: [oauth: [formulas.read]]
      parameters: [&location {<<: *id, example: "51300000018"}, *version, *at, *sentBy, *allowLoss, *dialect, *sender, *receiver, *etag]
      responses:
        <<: [*found, *negotiated]
        "200":
          description: The one that holds
          headers: *cached
          content:
            application/json:
              schema:
                $ref: *receipt
                required: [locationId, formulaLocation, answers, otherSenders]
                properties:
                  locationId: *text
                  formulaLocation:
                    description: As it was sent, or translated from UTILTS
                    type: object
                    required: [calculationFormulaTimeSlices]
                    properties: {calculationFormulaTimeSlices: {type: array, minItems: 1, items: {type: object}}}
                  answers:
                    type: array
                    items:
                      type: object
                      required: [sender, accepted, decisions]
                      properties:
                        sender: *text
                        accepted: *flag
                        decisions:
                          type: array
                          items: {type: object, properties: {timeSliceId: {type: [integer, "null"]}, code: *text, text: *maybe}}
                  otherSenders: *texts
            application/edifact: *file
  /formulas/{id}/versions:
    get:
      tags: [Formulas]
      summary: The versions of a formula, the one that holds first
      security: [oauth: [formulas.read]]
      parameters: [*location, *sentBy]
      responses:
        <<: *found
        "200":
          description: The versions
          content:
            application/json:
              schema:
                type: object
                required: [locationId, versions]
                properties: {locationId: *text, versions: {type: array, items: {$ref: *receipt}}}
  /v1/definitions:
    get:
      tags: [Formulas]
      summary: The definitions that came as UTILTS 25004 to 25009
      security: [oauth: [formulas.read]]
      parameters: [*pageSize, *pageToken]
      responses:
        <<: *queried
        "200":
          description: A page
          content:
            application/json:
              schema:
                type: object
                required: [definitions, totalCount, nextPageToken]
                properties:
                  definitions: {type: array, items: {$ref: *receipt, required: [id], properties: {id: *text}}}
                  totalCount: *count
                  nextPageToken: *maybe
  /v1/definitions/{id}:
    get:
      tags: [Formulas]
      summary: A definition, as canonical JSON or UTILTS
      security: [oauth: [formulas.read]]
      parameters: [*id, *version, *sentBy, *dialect, *etag]
      responses:
        <<: [*found, *negotiated]
        "200": {description: The one that holds, headers: *cached, content: {application/json: {schema: *canonical}, application/edifact: *file}}
  /v1/calculations:
    post:
      tags: [Formulas]
      summary: Apply a location's formula to stored series
      security: [oauth: [calculations.execute]]
      parameters: *optionalCall
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              oneOf: [required: [maloId], required: [neloId]]
              properties:
                maloId: *text
                neloId: *text
                calculationId: *text
                timeSliceId: {type: integer}
                period: *period
                inputTimeSeries:
                  description: Series ids by MeLo, by `MeLo:consumption` or `MeLo:production`, or by variable
                  type: object
                  additionalProperties: *text
                variables: {type: object, additionalProperties: {type: [string, number]}}
                energyDirection: &energyDirection {enum: [consumption, production]}
                outputTimeSeriesId: *text
                formulaVersion: *text
            example: {maloId: "51300000018", period: &quarter {start: "2026-11-30T23:00:00Z", end: "2026-11-30T23:15:00Z"}}
      responses:
        <<: [*found, *posted]
        "202": &calculation
          description: The outcome, or `PENDING` while there is none
          content: {application/json: {schema: {$ref: "#/components/schemas/Calculation"}}}
    get:
      tags: [Formulas]
      summary: The latest calculations
      security: &calculating [oauth: [calculations.read], oauth: [calculations.execute], oauth: [formulas.read]]
      parameters: [*pageSize]
      responses:
        <<: *queried
        "200":
          description: Newest first
          content:
            application/json:
              schema:
                type: object
                required: [calculations]
                properties: {calculations: {type: array, items: {$ref: "#/components/schemas/Calculation"}}}
  /v1/calculations/{id}:
    get:
      tags: [Formulas]
      summary: What became of a calculation
      security: *calculating
      parameters: [*id]
      responses: {<<: *found, "200": *calculation}

  /v1/time-series:
    post: &postSeries
      tags: [Time series]
      summary: Submit up to 10,000 series
      description: Each stands or falls alone. A message with a later date supersedes the sender's earlier values.
      security: [oauth: [timeseries.write]]
      parameters: *optionalCall
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: json/timeseries-json.schema.json}
            example:
              sender: {id: "9900000000011", role: MSB}
              receiver: {id: "9900000000029", role: NB}
              timeSeries:
                - timeSeriesId: TS-1
                  marketLocationId: "51300000018"
                  meterLocationId: *melo
                  measurementType: CONSUMPTION
                  unit: KWH
                  resolution: PT15M
                  intervals: [{position: 1, <<: *quarter, quantity: "100", quality: METERED}]
      responses:
        <<: [*posted, *invalid]
        "201":
          description: All or some were accepted
          headers: *link
          content:
            application/json:
              schema:
                type: object
                required: [acceptanceTime, status, timeSeriesIds]
                properties:
                  messageId: *text
                  acceptanceTime: *time
                  status: {enum: [ACCEPTED, PARTIALLY_ACCEPTED]}
                  timeSeriesIds: *texts
                  validationResults:
                    type: array
                    items:
                      type: object
                      required: [valid]
                      properties: {timeSeriesId: *text, valid: *flag, errors: &faults {type: array, items: {$ref: "#/components/schemas/Fault"}}}
        "202": &stored
          description: Stored; the answer follows by the sender's delivery
          headers: *link
          content: {application/json: {schema: {type: object, required: [message], properties: {messageId: *text, message: *text}}}}
    get: &querySeries
      tags: [Time series]
      summary: The values that hold, in any format
      description: Any parameter `label.NAME=VALUE` filters by that label.
      security: [oauth: [timeseries.read]]
      parameters:
        - {name: marketLocationId, in: query, schema: *text}
        - {name: meterLocationId, in: query, description: Also as `meteringPointId`, schema: *text}
        - *start
        - *end
        - {name: measurementType, in: query, schema: &measurementType {enum: [CONSUMPTION, GENERATION, FEED_IN, WITHDRAWAL, EXCHANGE, CALCULATED]}}
        - {name: resolution, in: query, schema: &duration {type: string, pattern: "^P[0-9TYMWDHS]+$"}, example: PT15M}
        - {name: kind, in: query, schema: {enum: [profile, amount, reading, sum, schedule, capacity, price, other]}}
        - *sentBy
        - *nature
        - *decimals
        - *pageSize
        - *pageToken
        - *allowLoss
        - *dialect
        - *sender
        - *receiver
        - *area
        - *etag
      responses:
        <<: *negotiated
        "200":
          description: A page, of 100 series by default. The `Link` header names the next
          headers: *cached
          content:
            application/json:
              schema:
                type: object
                required: [timeSeries, pagination]
                properties:
                  timeSeries: {type: array, items: &series {$ref: "#/components/schemas/Series"}}
                  meterValues: {type: array, items: &readings {$ref: "#/components/schemas/Readings"}}
                  otherSeries: {description: "Prices, capacities and values without a time", type: array, items: &otherSeries {$ref: "#/components/schemas/OtherSeries"}}
                  warnings: {type: array, items: {type: object, required: [code, message], properties: {code: *text, message: *text, count: *count}}}
                  omitted: &omitted
                    description: Series that the format cannot hold
                    type: array
                    items: {type: object, required: [timeSeriesId, reason], properties: {timeSeriesId: *text, reason: *text}}
                  totalCount: *count
                  pagination:
                    type: object
                    required: [pageSize, nextPageToken]
                    properties: {pageSize: *count, nextPageToken: *maybe, totalCount: *count}
            <<: *files
        "204": {description: Nothing matches; not in JSON or CSV}
  /v1/time-series/{id}:
    get: &getSeries
      tags: [Time series]
      summary: What was sent under this id, with its corrections
      security: [oauth: [timeseries.read]]
      parameters: [&seriesId {<<: *id, example: TS-1}, *version, *sentBy, *decimals, *allowLoss, *dialect, *sender, *receiver, *area, *etag]
      responses:
        <<: [*found, *negotiated]
        "200": {description: The series, headers: *cached, content: {application/json: {schema: {anyOf: [*series, *readings, *otherSeries]}}, <<: *files}}
  /v1/time-series/{id}/versions:
    get: &seriesVersions
      tags: [Time series]
      summary: The versions of a series, the latest first
      security: [oauth: [timeseries.read]]
      parameters: [*seriesId, *sentBy]
      responses:
        <<: *found
        "200":
          description: The versions
          content:
            application/json:
              schema:
                type: object
                required: [timeSeriesId, versions, otherSenders]
                properties:
                  timeSeriesId: *text
                  versions:
                    type: array
                    items:
                      type: object
                      required: [version, messageId, messageDate, receivedAt, valueCount, withdrawn]
                      properties: {version: *text, messageId: *maybe, messageDate: *maybe, receivedAt: *time, valueCount: *count, withdrawn: *flag}
                  otherSenders: *texts
  /v1/locations/{id}/values:
    get:
      tags: [Time series]
      summary: Every value for one instant, and the step that chose among them
      security: [oauth: [timeseries.read]]
      parameters: [*location, {<<: *at, required: true}, *sentBy]
      responses:
        <<: [*found, *queried, *invalid]
        "200":
          description: The candidates that the client may read. In each register, the one that holds comes first
          content:
            application/json:
              schema:
                type: object
                required: [locationId, at, candidates]
                properties:
                  locationId: *text
                  at: *time
                  candidates:
                    type: array
                    items:
                      type: object
                      required: [register, start, quantity, nature, sender, message, holds, step, reason]
                      properties:
                        register: *text
                        timeSeriesId: *text
                        start: *time
                        end: *maybe
                        quantity: *maybe
                        unit: *maybe
                        quality: *text
                        nature: *natures
                        sender: *text
                        receiver: *maybe
                        message: *maybe
                        messageId: *maybe
                        messageDate: *maybe
                        receivedAt: *time
                        holds: *flag
                        step: {enum: [identity, nature, authority, version, resolution, null]}
                        reason: *text
  /v1/metering-points/{id}/values:
    post: &postReadings
      tags: [Time series]
      summary: Submit meter readings
      security: [oauth: [timeseries.write]]
      parameters: [{<<: *id, example: *melo}, *call, *created, *retry]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: json/meter-values-json.schema.json}
            example: {values: [{timestamp: "2026-11-30T23:00:00Z", value: "4711.5", unit: KWH, obisCode: "1-0:1.8.0"}]}
      responses:
        <<: [*found, *posted, *invalid]
        "201":
          description: All or some were accepted
          content:
            application/json:
              schema:
                type: object
                required: [acceptanceTime, acceptedCount, rejectedCount]
                properties: {messageId: *text, acceptanceTime: *time, acceptedCount: *count, rejectedCount: *count, validationErrors: *faults}
        "202": *stored
  /v1/balancing-groups/{id}/aggregated-values:
    get: &getSum
      tags: [Time series]
      summary: The sum of a balancing group, as JSON, MSCONS 13003, EnergyAccount or CSV
      security: [oauth: [balancing.read], oauth: [timeseries.read]]
      parameters:
        - {<<: *id, example: 11XMARKTGATE-A-N}
        - {<<: *start, required: true}
        - {<<: *end, required: true}
        - {name: aggregationType, in: query, required: true, schema: &aggregationType {enum: [CONSUMPTION, GENERATION, FEED_IN, WITHDRAWAL]}}
        - {name: resolution, in: query, description: By default the coarsest of the inputs, schema: &step {enum: [PT15M, PT30M, PT1H, P1D, P1M]}}
        - {name: meteringPointId, in: query, description: The MaBiS point for MSCONS, schema: *text}
        - *sentBy
        - *nature
        - *allowLoss
        - *dialect
        - *sender
        - *receiver
        - *area
        - *etag
      responses:
        <<: [*found, *negotiated]
        "200": {description: The sum, headers: *cached, content: {application/json: {schema: {$ref: "#/components/schemas/Sum"}}, <<: *files}}

  /maloId/request/v1:
    post: &official
      tags: [MaLo-Ident]
      summary: Ask for the id of a market location
      security: &identifying [oauth: [ident.write]]
      parameters: *requiredCall
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [identificationDateTime, energyDirection, identificationParameterAddress]
              properties:
                identificationDateTime: *time
                energyDirection: *energyDirection
                identificationParameterId:
                  type: object
                  properties: {maloId: *text, tranchenIds: *texts, meloIds: *texts, meterNumbers: *texts, customerNumber: *text}
                identificationParameterAddress:
                  type: object
                  properties:
                    name: {type: object, properties: {surnames: *text, firstnames: *text, title: *text, company: *text}}
                    address:
                      type: object
                      properties: {countryCode: *text, zipCode: *text, city: *text, street: *text, houseNumber: *count, houseNumberAddition: *text}
                    landParcels: {type: array, items: {type: object, properties: {districtName: *text, lotNumber: *text, subLotNumber: *text}}}
                    geographicCoordinates: {type: object, additionalProperties: *text}
            example: {identificationDateTime: "2026-12-31T23:00:00Z", energyDirection: consumption,
                      identificationParameterId: {maloId: "51300000018"}, identificationParameterAddress: {}}
      responses: {<<: *posted, "202": {description: Stored}}
  /maloId/dataForMarketLocationPositive/v1:
    post:
      <<: *official
      summary: Answer with the location's data
      parameters: &answering [*mustCall, *mustCreated, *retry, {name: referenceId, in: query, required: true, schema: *uuid}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              description: BDEW's body, as in samples/ident-positive.json
              type: object
              required: [dataMarketLocation]
              properties:
                dataMarketLocation: {type: object, required: [maloId, energyDirection], properties: {maloId: *text, energyDirection: *energyDirection}}
                dataTranches: &objects {type: array, items: {type: object}}
                dataMeterLocations: *objects
  /maloId/dataForMarketLocationNegative/v1:
    post:
      <<: *official
      summary: Answer with a refusal
      parameters: *answering
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [decisionTree, responseCode]
              properties: {decisionTree: *text, responseCode: *text, reason: *text, networkOperator: *count}
            example: {decisionTree: E_0594, responseCode: A01}
  /inbound:
    post:
      tags: [MaLo-Ident]
      summary: Have the gateway ask a grid operator, by START_MALOIDENT
      security: *identifying
      parameters: *optionalCall
      requestBody: &processData {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/ProcessData"}}}}
      responses:
        <<: *posted
        "201":
          description: Started
          content: {application/json: {schema: {type: object, required: [businessKey, message], properties: {businessKey: *text, message: *text}}}}
  /updateProcessData:
    post:
      tags: [MaLo-Ident]
      summary: Book an answer 03002 or 03003
      description: The body may be wrapped in `data`.
      security: *identifying
      parameters: *optionalCall
      requestBody: *processData
      responses: {<<: *posted, "201": {description: Booked, content: {application/json: {schema: {type: object, maxProperties: 0}}}}}
  /v1/identifications:
    get:
      tags: [MaLo-Ident]
      summary: Requests and answers, newest first
      security: [oauth: [ident.read]]
      parameters:
        - {name: processId, in: query, schema: *text}
        - {name: referenceId, in: query, schema: *text}
        - {name: stage, in: query, schema: &stage {enum: [asked, received, booked, searched]}}
        - {name: result, in: query, schema: *text}
        - {name: matched, in: query, schema: *flag}
        - *pageSize
        - *pageToken
      responses:
        <<: *queried
        "200":
          description: A page
          content:
            application/json:
              schema:
                type: object
                required: [identifications, nextPageToken]
                properties:
                  identifications:
                    type: array
                    items:
                      type: object
                      required: [id, stage, messageId, receivedAt, result, canonical]
                      properties:
                        {id: *text, stage: *stage, messageId: *text, receivedAt: *time, sender: *text, receiver: *maybe,
                         referenceId: *maybe, processId: *maybe, result: *maybe, location: *maybe,
                         matched: {type: [boolean, "null"]}, path: {type: [array, "null"]}, canonical: {type: object}}
                  nextPageToken: *maybe
  /v1/authorisations:
    post:
      tags: [MaLo-Ident]
      summary: Decide on a power of attorney
      security: &operator [oauth: [operator]]
      parameters: *optionalCall
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [identification, valid], properties: {identification: *text, valid: *flag, reason: *text}}
      responses: {<<: *posted, "202": {description: Stored}, "204": {description: Decided}}

  /v1/locations:
    post:
      tags: [Master data]
      summary: Import locations, as BO4E or CSV
      security: [oauth: [locations.write]]
      parameters: *optionalCall
      requestBody:
        required: true
        content:
          text/csv: {schema: *text, example: "MaLo-ID;Bilanzkreis\n51300000076;11XMARKTGATE-A-N\n"}
          application/json: {schema: {oneOf: [&masterData {$ref: "#/components/schemas/MasterData"}, {type: array, items: *masterData}]}}
      responses:
        <<: [*posted, *invalid]
        "200": &imported
          description: All or some were stored
          headers: *link
          content:
            application/json:
              schema: {type: object, required: [id, state, stored, findings], properties: {id: *text, state: *state, stored: *count, findings: *findings}}
        "202": {<<: *imported, description: Not yet handled}
  /v1/locations/{id}:
    get:
      tags: [Master data]
      summary: A location, as BO4E
      security: [oauth: [locations.write]]
      parameters: [*location]
      responses: {<<: [*found, *invalid], "200": {description: The location, content: {application/json: {schema: *masterData}}}}

  /api/healthcheck:
    get:
      tags: [Meters]
      summary: A signed sign of life
      responses:
        <<: *open
        "200": &success
          description: Done
          headers: &signed {Authorization: {required: true, description: The gateway's token for this body, schema: *text}}
          content:
            application/json:
              schema:
                type: object
                required: [success]
                properties: {success: {const: true}, stromzaehler_id: *count, owner_id: *count, address_id: *count}
  /api/public_key:
    get:
      tags: [Meters]
      summary: The key of the gateway's signatures
      responses:
        <<: *open
        "200":
          description: As PEM
          headers: *signed
          content: {application/json: {schema: {type: object, required: [public_key], properties: {public_key: *text}}}}
  /api/stromzaehler/update:
    post:
      tags: [Meters]
      summary: A meter reports readings and logs
      security: [signature: []]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [readings]
              properties:
                readings: &registers
                  type: array
                  items:
                    type: object
                    required: [id, timestamp, value]
                    properties:
                      id: {type: integer}
                      stromzaehler_id: *count
                      timestamp: {type: integer, description: Unix milliseconds}
                      value: {type: integer, description: The register in hundredths of a kWh}
                logs: *objects
      responses: {<<: [*posted, *invalid], "200": *success}
  /api/stromzaehler/register:
    post:
      tags: [Meters]
      summary: A portal registers a meter
      security: [signature: []]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [id, person, address]
              properties: {id: &meter {type: [integer, string]}, person: {type: object}, address: {type: object}, melo_id: *text}
      responses: {<<: [*found, *posted, *invalid], "200": *success}
  /api/stromzaehler/history:
    post: &history
      tags: [Meters]
      summary: The readings of some German days, both ends included
      security: [signature: []]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [stromzaehler_id, start_date, end_date]
              properties: {stromzaehler_id: *meter, start_date: &day {type: string, format: date}, end_date: *day}
      responses:
        <<: [*posted, *invalid]
        "200":
          description: In order of time
          headers: *signed
          content: {application/json: {schema: {type: object, required: [readings], properties: {readings: *registers}}}}
    get: {<<: *history, tags: [Aliases]}
  /api/stromzaehler/alerts:
    post: &alerts
      tags: [Meters]
      summary: Falling registers, gaps and contradictions
      security: [signature: []]
      requestBody:
        required: true
        content: {application/json: {schema: {type: object, required: [stromzaehler_id], properties: {stromzaehler_id: *meter}}}}
      responses:
        <<: [*posted, *invalid]
        "200":
          description: In order of time
          headers: *signed
          content:
            application/json:
              schema:
                type: object
                required: [alerts]
                properties:
                  alerts:
                    type: array
                    items: {type: object, properties: {id: *count, stromzaehler_id: *count, message: *text, timestamp: {type: integer}}}
    get: {<<: *alerts, tags: [Aliases]}
  /v1/meters/{id}:
    get:
      tags: [Meters]
      summary: A meter's link, registration and latest logs
      security: *operator
      parameters: [*id]
      responses:
        <<: *found
        "200":
          description: The meter
          content:
            application/json:
              schema:
                type: object
                required: [id, meloId, registration, logs]
                properties: {id: *count, meloId: *maybe, registration: {type: [object, "null"]}, logs: *objects}

  /v1/dead-letters:
    get:
      tags: [Operation]
      summary: What could not be handled or delivered, oldest first
      security: *operator
      parameters: [*pageSize]
      responses:
        <<: *queried
        "200":
          description: The oldest
          content:
            application/json:
              schema:
                type: object
                required: [deadLetters, more]
                properties:
                  deadLetters:
                    type: array
                    items:
                      type: object
                      required: [id, messageId, remedy, stage, attempts, cause, createdAt]
                      properties:
                        {id: *text, messageId: *text, remedy: {enum: [replay, resend]}, stage: *text, partner: *maybe,
                         attempts: *count, cause: *text, createdAt: *time}
                  more: *flag
  /v1/messages/{id}/replay:
    post: &again
      tags: [Operation]
      summary: Process a failed or rejected message again
      security: *operator
      parameters: [*id]
      responses:
        <<: *found
        "202":
          description: Under way
          headers: *link
          content: {application/json: {schema: {type: object, required: [messageId], properties: {messageId: *text}}}}
        "409": {description: Not possible in its state, content: *problems}
  /v1/deliveries/{id}/resend:
    post: {<<: *again, summary: Send a document again}
  /v1/deliveries/{id}/skip:
    post: {<<: *again, summary: Give a document up and let those behind it go}
  /health:
    get:
      tags: [Operation]
      summary: Whether the process lives
      responses:
        <<: *open
        "200":
          description: It does. Only the demo has `stats`
          content:
            application/json:
              schema:
                type: object
                required: [status, timestamp, version]
                properties:
                  {status: {const: healthy}, timestamp: *time, version: *text, specification: *text,
                   stats: {type: object, additionalProperties: *count}}
  /ready:
    get:
      tags: [Operation]
      summary: Whether database, bus and consumers are there
      responses:
        <<: *open
        "200":
          description: They are
          content:
            application/json:
              schema:
                type: object
                required: [status, checks]
                properties: {status: {const: ready}, checks: &checks {type: object, additionalProperties: *flag}}
  /metrics:
    get:
      tags: [Operation]
      summary: Metrics for Prometheus
      responses: {<<: *open, "200": {description: The text format, content: {text/plain: {schema: *text}}}}
  /openapi.json:
    get:
      tags: [Operation]
      summary: This document
      responses: {<<: *open, "200": {description: OpenAPI 3.1, content: {application/json: {schema: {type: object, required: [openapi, paths]}}}}}

  /formula/v0: {post: {<<: *postFormula, tags: [Aliases]}}
  /time-series: {post: {<<: *postSeries, tags: [Aliases]}, get: {<<: *querySeries, tags: [Aliases]}}
  /time-series/{id}: {get: {<<: *getSeries, tags: [Aliases]}}
  /time-series/{id}/versions: {get: {<<: *seriesVersions, tags: [Aliases]}}
  /metering-points/{id}/values: {post: {<<: *postReadings, tags: [Aliases]}}
  /balancing-groups/{id}/aggregated-values: {get: {<<: *getSum, tags: [Aliases]}}

components:
  securitySchemes:
    oauth:
      type: oauth2
      flows:
        clientCredentials:
          tokenUrl: /oauth/token
          scopes:
            messages.read: Read the journal and the mailbox
            messages.write: Send messages and confirm documents
            formulas.read: Read formulas, definitions and calculations
            formulas.write: Send formulas
            calculations.execute: Run calculations
            calculations.read: Read the outcomes of calculations
            timeseries.read: Read series and sums
            timeseries.write: Send series and readings
            balancing.read: Read sums
            ident.read: Read identifications
            ident.write: Ask and answer by MaLo-Ident
            locations.write: Import and read master data
            operator: Reach the messages of all partners
    basic: {type: http, scheme: basic, description: "A client's id and secret, for /oauth/token only"}
    signature:
      type: http
      scheme: bearer
      bearerFormat: JWT
      description: A meter's or portal's own EdDSA token, whose claim `signature` is the SHA-256 of the body
  responses:
    BadRequest: {description: A faulty parameter or header; an unreadable or faulty body, content: *problems}
    Unauthorized: {description: No valid token, content: *problems}
    Forbidden: {description: A scope is lacking; or the sender is not the client's, content: *problems}
    NotFound: {description: There is none that this client may see, content: *problems}
    NotAcceptable: {description: "`Accept` allows no format that there is", content: *problems}
    Stalled: {description: The upload stalled, content: *problems}
    TooLarge: {description: The body exceeds the limit, content: *problems}
    UnsupportedMediaType: {description: Another `Content-Type` or `Content-Encoding` is needed, content: *problems}
    Invalid: {description: The data are invalid; or the format cannot hold them, content: *problems}
    TooManyRequests: {description: Over the rate limit, headers: &wait {Retry-After: {schema: *count}}, content: *problems}
    Failed: {description: A fault of the gateway, content: *problems}
    Unavailable: {description: Send it again later; a retry is harmless, headers: *wait, content: *problems}
    Timeout: {description: A system behind the gateway did not answer, headers: *wait, content: *problems}
  schemas:
    Problem:
      description: RFC 7807, and the formula API's error in the same body
      type: object
      required: [type, title, status, detail, instance, error, message]
      properties:
        type: *text
        title: *text
        status: {type: integer, minimum: 400, maximum: 599}
        detail: *text
        instance: *text
        error: *text
        message: *text
        transactionId: *text
        invalidParams: {type: array, items: {type: object, required: [name, reason], properties: {name: *text, reason: *text, code: *text}}}
        validationErrors: *texts
        findings: *findings
        omitted: *omitted
        checks: *checks
    Finding:
      type: object
      required: [severity, code, message]
      properties:
        severity: {enum: [note, warning, error]}
        code: *text
        message: *text
        place: {type: object, properties: {path: *text, line: *count, segment: *count, tag: *text}}
        count: *count
    Fault:
      type: object
      required: [code, message]
      properties: {code: *text, message: *text, field: *text, intervalPosition: *count}
    Period: {type: object, required: [start, end], properties: {start: *time, end: *time}}
    Message:
      type: object
      required: [id, state, format, kind, sender, receiver, client, channel, size, receivedAt, finishedAt]
      properties:
        {id: *text, state: *state, format: *maybe, kind: *maybe, sender: *maybe, receiver: *maybe, reference: *maybe,
         documentId: *maybe, type: *maybe, test: {type: boolean}, pruefidentifikatoren: {type: array, items: *text},
         client: *text, channel: *text, size: *count, receivedAt: *time, finishedAt: {<<: *time, type: [string, "null"]}}
    Story:
      $ref: "#/components/schemas/Message"
      required: [findings, original, canonical, answers, links, jobs, timeline]
      properties:
        findings: *findings
        original: {<<: *maybe, description: "Null beyond 256 KiB, like `canonical`: see `links`"}
        canonical: {oneOf: [*canonical, {type: "null"}]}
        answers: {type: array, items: {$ref: "#/components/schemas/Delivery", properties: {body: *maybe, attempts: *count}}}
        links: {type: object, additionalProperties: *text}
        jobs: {type: array, items: {type: object, properties: {handler: *text, state: *text, attempts: *count, cause: *maybe}}}
        timeline: {type: array, items: {type: object, required: [at, event], properties: {at: *time, event: *text, detail: *maybe}}}
    Delivery:
      type: object
      required: [id, format, kind, mediaType]
      properties:
        {id: *text, format: *text, kind: *text, mediaType: *text, sender: *maybe, receiver: *maybe, transport: *text,
         state: *text, messageId: *text, transactionId: *maybe, referenceId: *maybe, createdAt: *time}
    Receipt:
      type: object
      required: [transactionId, acceptedAt, version, sender]
      properties: {transactionId: *maybe, acceptedAt: *time, version: *text, sender: *maybe}
    Calculation:
      type: object
      required: [calculationId, status, acceptedAt]
      properties:
        calculationId: *text
        status: {enum: [PENDING, COMPLETED, FAILED]}
        acceptedAt: *time
        locationId: *text
        timeSliceId: {type: integer}
        formulaVersion: *text
        outputTimeSeriesId: *text
        completedAt: *time
        intervalsCalculated: *count
        errors: *faults
        warnings: *faults
    Series:
      type: object
      required: [timeSeriesId, period, intervals]
      properties:
        timeSeriesId: *text
        marketLocationId: *text
        meteringPointId: *text
        meterLocationId: *text
        balancingGroupId: *text
        obisCode: *text
        measurementType: *measurementType
        unit: *text
        resolution: *duration
        period: *period
        intervals:
          type: array
          minItems: 1
          items:
            type: object
            required: [position, start, end]
            properties:
              position: *count
              start: *time
              end: *time
              quantity: {<<: *decimal, description: Absent where the value is missing}
              quality: &quality {enum: [METERED, VALIDATED, SUBSTITUTE, ESTIMATED, FORECASTED, MISSING]}
              status: {enum: [CONFIRMED, ESTIMATED, PRELIMINARY, CORRECTED]}
        metadata: {type: object, additionalProperties: *text}
    OtherSeries:
      type: object
      required: [timeSeriesId, kind]
      properties:
        timeSeriesId: *text
        kind: *text
        nature: *natures
        unit: *text
        labels: {type: object, additionalProperties: *text}
        intervals: {type: array, items: {type: object, properties: {start: *time, end: *time, quantity: *decimal, quality: *quality, month: *text}}}
    Readings:
      type: object
      required: [timeSeriesId, values]
      properties:
        timeSeriesId: *text
        meteringPointId: *text
        meterNumber: *text
        values:
          type: array
          items: {type: object, required: [timestamp], properties: {timestamp: *time, value: *decimal, unit: *text, quality: *quality, obisCode: *text}}
    Sum:
      type: object
      required: [balancingGroupId, aggregationType, period, unit, resolution, intervals, complete, gapCount, gaps, overruled]
      properties:
        balancingGroupId: *text
        aggregationType: *aggregationType
        period: *period
        unit: {const: KWH}
        resolution: *step
        intervals:
          type: array
          items:
            type: object
            required: [position, start, end, totalQuantity, componentCount]
            properties:
              {position: *count, start: *time, end: *time, totalQuantity: *decimal, componentCount: *count,
               quality: {type: string, description: "The worst input's, or INCOMPLETE. Absent if all were metered"}}
        complete: *flag
        gapCount: *count
        gaps:
          type: array
          maxItems: 1000
          items: {type: object, required: [start, end, reason], properties: {start: *time, end: *time, reason: *text, marketLocationId: *text}}
        overruled:
          description: Senders whose other values for a location were not followed
          type: array
          items: {type: object, required: [marketLocationId, sender], properties: {marketLocationId: *text, sender: *text}}
    MasterData:
      description: BO4E objects by type, as in samples/locations.json
      type: object
      required: [stammdaten]
      properties: {stammdaten: &bo4e {type: object, properties: {MARKTLOKATION: *objects, MESSLOKATION: *objects, BILANZIERUNG: *objects}}}
    ProcessData:
      description: BO4E process data, as in samples/ident-start.json
      type: object
      properties: {stammdaten: *bo4e, transaktionsdaten: {type: object}, zusatzdaten: {type: object}}
