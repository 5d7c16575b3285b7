openapi: 3.1.0
info:
  title: reblock
  version: "1"
  summary: Keeps a bus network's vehicle blocks optimal while its timetable is edited.
  description: >-
    The daemon tells a request body's format by its content, and takes it gzipped too.
    Later releases may add fields to any answer. docs/http.md has examples.
  license: {name: MIT, identifier: MIT}
servers:
  - url: http://127.0.0.1:8080
security:
  - token: []
  - {}

paths:
  /v1/timetables:
    get:
      operationId: listTimetables
      summary: List the timetables, by id
      responses:
        "200":
          description: The list.
          headers:
            Reblock-Stale: {$ref: "#/components/headers/Stale"}
          content: {application/json: {schema: {$ref: "#/components/schemas/List"}}}
        default: {$ref: "#/components/responses/Error"}

  /v1/timetables/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getTimetable
      summary: Get the current timetable
      parameters:
        - {name: deadheads, in: query, schema: {type: boolean, default: true}, description: "false empties the list of deadheads. Do not put that back."}
      responses:
        "200":
          description: The timetable.
          headers:
            Reblock-Revision: {required: true, schema: {type: integer}, description: Its revision.}
            Reblock-Stale: {$ref: "#/components/headers/Stale"}
          content: {application/json: {schema: {$ref: timetable.schema.json}}}
        default: {$ref: "#/components/responses/Error"}
    put:
      operationId: putTimetable
      summary: Create or replace a timetable from JSON, a GTFS zip or a trip table
      parameters:
        - $ref: "#/components/parameters/edit_id"
        - $ref: "#/components/parameters/base_revision"
        - $ref: "#/components/parameters/route"
        - $ref: "#/components/parameters/agency"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/folder"
        - $ref: "#/components/parameters/date"
        - $ref: "#/components/parameters/sheet"
        - $ref: "#/components/parameters/encoding"
        - $ref: "#/components/parameters/same_place"
        - $ref: "#/components/parameters/speed"
        - $ref: "#/components/parameters/detour"
        - $ref: "#/components/parameters/depot"
        - $ref: "#/components/parameters/shifts"
        - $ref: "#/components/parameters/min_layover"
        - $ref: "#/components/parameters/max_layover"
        - $ref: "#/components/parameters/fit"
        - $ref: "#/components/parameters/column"
        - $ref: "#/components/parameters/layout"
        - $ref: "#/components/parameters/times"
        - $ref: "#/components/parameters/day"
        - $ref: "#/components/parameters/day_starts"
        - $ref: "#/components/parameters/activity"
        - $ref: "#/components/parameters/skip_hidden"
        - $ref: "#/components/parameters/relief"
        - $ref: "#/components/parameters/separate_agencies"
        - $ref: "#/components/parameters/roads"
        - {name: keep_blocks, in: query, schema: {type: boolean}, description: Start from the agency's own blocks.}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: timetable.schema.json}}
          application/octet-stream: {}
      responses:
        "200": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteTimetable
      summary: Delete a timetable
      parameters:
        - $ref: "#/components/parameters/edit_id"
        - $ref: "#/components/parameters/base_revision"
      responses:
        "200": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Error"}

  /v1/timetables/{id}/edits:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: edit
      summary: Apply an edit event
      requestBody: {$ref: "#/components/requestBodies/Edit"}
      responses:
        "200": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Error"}

  /v1/timetables/{id}/undo:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: undo
      summary: Restore an earlier revision and its blocks, as a new edit
      parameters:
        - {name: to_revision, in: query, schema: {type: integer, minimum: 0}, description: A revision that the history marks as restorable. By default the one before.}
        - $ref: "#/components/parameters/edit_id"
        - $ref: "#/components/parameters/base_revision"
      responses:
        "200": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Error"}

  /v1/timetables/{id}/copy:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: copy
      summary: Create this timetable as a scenario of another
      parameters:
        - {name: from, in: query, required: true, schema: {type: string}, description: The timetable to copy.}
        - $ref: "#/components/parameters/edit_id"
        - $ref: "#/components/parameters/base_revision"
      responses:
        "200": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Error"}

  /v1/timetables/{id}/history:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getHistory
      summary: List the recent edits and their effects, newest first
      responses:
        "200":
          description: The edits.
          headers:
            Reblock-Stale: {$ref: "#/components/headers/Stale"}
          content: {application/json: {schema: {$ref: "#/components/schemas/History"}}}
        default: {$ref: "#/components/responses/Error"}

  /v1/timetables/{id}/schedule:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getSchedule
      summary: Get the latest schedule, or wait for one
      parameters:
        - {name: min_revision, in: query, schema: {type: integer}, description: Wait for a schedule of this revision or a later one.}
        - {name: settled, in: query, schema: {type: boolean}, description: Wait for one that the solver has finished with.}
        - $ref: "#/components/parameters/timeout"
      responses:
        "200":
          description: The schedule.
          headers:
            Last-Modified: {required: true, schema: {type: string}, description: When it was published.}
            Reblock-Stale: {$ref: "#/components/headers/Stale"}
          content: {application/json: {schema: {$ref: schedule.schema.json}}}
        default: {$ref: "#/components/responses/Error"}

  /v1/timetables/{id}/schedules/{sequence}:
    parameters:
      - $ref: "#/components/parameters/id"
      - {name: sequence, in: path, required: true, schema: {type: integer}}
    get:
      operationId: getRecentSchedule
      summary: Get a recent schedule by its sequence number
      responses:
        "200": {$ref: "#/components/responses/Schedule"}
        default: {$ref: "#/components/responses/Error"}

  /v1/timetables/{id}/events:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: follow
      summary: Follow the publications as server-sent events
      parameters:
        - {name: current, in: query, schema: {type: boolean}, description: Start with the latest publication.}
        - {name: Last-Event-ID, in: header, schema: {type: integer}, description: Resume after this sequence number.}
      responses:
        "200":
          description: A stream. Each event's data is an Event, and its id is the sequence number.
          content: {text/event-stream: {schema: {type: string}}}
        default: {$ref: "#/components/responses/Error"}

  /v1/timetables/{id}/preview:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: preview
      summary: Get the schedule that an edit would give, storing and publishing nothing
      requestBody: {$ref: "#/components/requestBodies/Edit"}
      responses:
        "200": {$ref: "#/components/responses/Schedule"}
        default: {$ref: "#/components/responses/Error"}

  /v1/timetables/{id}/reoptimize:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: reoptimize
      summary: Solve with no change cost, and publish
      parameters: [{$ref: "#/components/parameters/timeout"}]
      responses:
        "200": {$ref: "#/components/responses/Schedule"}
        default: {$ref: "#/components/responses/Error"}

  /v1/timetables/{id}/export:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: export
      summary: Download the current revision's schedule
      parameters:
        - {name: format, in: query, required: true, schema: {enum: [gtfs, tods, csv, svg, sheets, mps]}}
        - $ref: "#/components/parameters/timeout"
      responses:
        "200":
          description: The file.
          headers:
            Content-Disposition: {required: true, schema: {type: string}}
            Reblock-Warning: {schema: {type: string}, description: "One for each warning, percent-encoded."}
            Reblock-Stale: {$ref: "#/components/headers/Stale"}
          content: {application/zip: {}, text/csv: {}, image/svg+xml: {}, text/html: {}, text/plain: {}}
        default: {$ref: "#/components/responses/Error"}

  /v1/timetables/{id}/comparison:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: compare
      summary: Set the blocks beside the agency's own
      parameters: [{$ref: "#/components/parameters/timeout"}]
      responses:
        "200":
          description: The figures of both, and the agency's blocks.
          headers:
            Reblock-Stale: {$ref: "#/components/headers/Stale"}
          content: {application/json: {schema: {$ref: "#/components/schemas/Comparison"}}}
        default: {$ref: "#/components/responses/Error"}

  /v1/timetables/{id}/explain:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: explain
      summary: Say why the fleet is as large as it is, and what would save a bus
      parameters:
        - {name: limit, in: query, schema: {type: integer, minimum: 0, maximum: 50, default: 5}, description: The most suggestions to look for.}
        - {name: rules, in: query, schema: {type: boolean, default: true}, description: Solve once without each rule.}
        - $ref: "#/components/parameters/timeout"
      responses:
        "200":
          description: The explanation of the current revision's schedule.
          headers:
            Reblock-Stale: {$ref: "#/components/headers/Stale"}
          content: {application/json: {schema: {$ref: explanation.schema.json}}}
        default: {$ref: "#/components/responses/Error"}

  /v1/timetables/{id}/moves:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: listMoves
      summary: Say to which blocks a trip can be moved by hand
      parameters:
        - {name: trip, in: query, required: true, schema: {type: string}}
        - {name: tail, in: query, schema: {type: boolean}, description: The rest of the trip's block moves with it.}
        - $ref: "#/components/parameters/timeout"
      responses:
        "200":
          description: An entry for every other block.
          headers:
            Reblock-Stale: {$ref: "#/components/headers/Stale"}
          content:
            application/json:
              schema:
                type: object
                required: [revision, moves]
                properties:
                  revision: {type: integer}
                  moves:
                    type: array
                    items:
                      type: object
                      required: [block]
                      properties:
                        block: {type: string}
                        reason: {type: string, description: Why the move does not fit.}
                        changes: {type: array, items: {$ref: "edit.schema.json#/$defs/change"}, description: The edit of a move that fits.}
                        displaced: {type: integer, description: "The block's later trips, which make way for a tail."}
        default: {$ref: "#/components/responses/Error"}

  /v1/timetables/{id}/stops:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: listTimingPoints
      summary: List the timing points of a line's trips, from the timetable's GTFS zip
      parameters:
        - {name: line, in: query, schema: {type: string}}
      responses:
        "200":
          description: The stops between the terminals, by trip. It is empty without a feed.
          headers:
            Reblock-Stale: {$ref: "#/components/headers/Stale"}
          content:
            application/json:
              schema:
                type: object
                required: [trips]
                properties:
                  trips:
                    type: object
                    additionalProperties:
                      type: array
                      items:
                        type: object
                        required: [stop, name, share]
                        properties:
                          stop: {type: string}
                          name: {type: string}
                          share: {type: number, description: The part of the running time that has passed there.}
        default: {$ref: "#/components/responses/Error"}

  /v1/timetables/{id}/differences:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: listDifferences
      summary: Say what a file would change, storing nothing
      parameters:
        - $ref: "#/components/parameters/route"
        - $ref: "#/components/parameters/agency"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/folder"
        - $ref: "#/components/parameters/date"
        - $ref: "#/components/parameters/encoding"
        - $ref: "#/components/parameters/sheet"
        - $ref: "#/components/parameters/column"
        - $ref: "#/components/parameters/layout"
        - $ref: "#/components/parameters/times"
        - $ref: "#/components/parameters/day"
        - $ref: "#/components/parameters/day_starts"
        - $ref: "#/components/parameters/activity"
        - $ref: "#/components/parameters/skip_hidden"
        - $ref: "#/components/parameters/table"
      requestBody:
        required: true
        content: {application/octet-stream: {}}
      responses:
        "200":
          description: The changes that would make the current revision into the file's timetable.
          content:
            application/json:
              schema:
                type: object
                required: [revision, changes]
                properties:
                  revision: {type: integer}
                  changes: {type: array, items: {$ref: "edit.schema.json#/$defs/change"}}
                  warnings: {type: array, items: {type: string}}
        default: {$ref: "#/components/responses/Error"}

  /v1/timetables/{id}/update:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: updateTimetable
      summary: Update a timetable from a file, keeping what the file cannot state
      parameters:
        - $ref: "#/components/parameters/edit_id"
        - $ref: "#/components/parameters/base_revision"
        - $ref: "#/components/parameters/route"
        - $ref: "#/components/parameters/agency"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/folder"
        - $ref: "#/components/parameters/date"
        - $ref: "#/components/parameters/encoding"
        - $ref: "#/components/parameters/sheet"
        - $ref: "#/components/parameters/column"
        - $ref: "#/components/parameters/layout"
        - $ref: "#/components/parameters/times"
        - $ref: "#/components/parameters/day"
        - $ref: "#/components/parameters/day_starts"
        - $ref: "#/components/parameters/activity"
        - $ref: "#/components/parameters/skip_hidden"
        - $ref: "#/components/parameters/table"
      requestBody:
        required: true
        content: {application/octet-stream: {}}
      responses:
        "200": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Error"}

  /v1/feeds/dates:
    post:
      operationId: listDates
      summary: List the service dates of a GTFS zip, storing nothing
      parameters:
        - $ref: "#/components/parameters/route"
        - $ref: "#/components/parameters/agency"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/folder"
      requestBody:
        required: true
        content: {application/octet-stream: {}}
      responses:
        "200":
          description: The dates. Any other kind of file has none.
          content: {application/json: {schema: {$ref: "#/components/schemas/Calendar"}}}
        default: {$ref: "#/components/responses/Error"}

  /v1/feeds/days:
    post:
      operationId: solveDays
      summary: Solve every day of a GTFS zip, storing nothing
      parameters:
        - {name: format, in: query, schema: {enum: [gtfs, tods]}, description: "Answer with the blocked feed, and not with the list of its days."}
        - $ref: "#/components/parameters/timeout"
        - $ref: "#/components/parameters/route"
        - $ref: "#/components/parameters/agency"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/folder"
        - $ref: "#/components/parameters/encoding"
        - $ref: "#/components/parameters/same_place"
        - $ref: "#/components/parameters/speed"
        - $ref: "#/components/parameters/detour"
        - $ref: "#/components/parameters/roads"
        - $ref: "#/components/parameters/depot"
        - $ref: "#/components/parameters/relief"
        - $ref: "#/components/parameters/separate_agencies"
        - $ref: "#/components/parameters/shifts"
        - $ref: "#/components/parameters/min_layover"
        - $ref: "#/components/parameters/max_layover"
        - $ref: "#/components/parameters/fit"
      requestBody:
        required: true
        content: {application/octet-stream: {}}
      responses:
        "200":
          description: The distinct days, or the feed. Its warnings come as those of an export do.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Days"}}
            application/zip: {}
        default: {$ref: "#/components/responses/Error"}

  /v1/feeds/rows:
    post:
      operationId: previewTable
      summary: Show the top of a trip table and how it is read, storing nothing
      parameters:
        - $ref: "#/components/parameters/sheet"
        - $ref: "#/components/parameters/column"
        - $ref: "#/components/parameters/layout"
        - $ref: "#/components/parameters/times"
        - $ref: "#/components/parameters/day"
        - $ref: "#/components/parameters/day_starts"
        - $ref: "#/components/parameters/activity"
        - $ref: "#/components/parameters/skip_hidden"
        - $ref: "#/components/parameters/route"
        - $ref: "#/components/parameters/date"
        - $ref: "#/components/parameters/encoding"
      requestBody:
        required: true
        content: {application/octet-stream: {}}
      responses:
        "200":
          description: The preview.
          content: {application/json: {schema: {$ref: "#/components/schemas/Rows"}}}
        default: {$ref: "#/components/responses/Error"}

  /v1/info:
    get:
      operationId: getInfo
      summary: Describe the daemon
      responses:
        "200":
          description: Its version and Jaeger's address.
          content: {application/json: {schema: {$ref: "#/components/schemas/Info"}}}
        default: {$ref: "#/components/responses/Error"}

  /v1/backup:
    get:
      operationId: backUp
      summary: Download a consistent copy of this daemon's database
      responses:
        "200": {description: A bbolt file., content: {application/octet-stream: {}}}
        default: {$ref: "#/components/responses/Error"}

  /healthz:
    get:
      operationId: isAlive
      summary: Ask whether the process lives
      security: []
      responses:
        "200": {$ref: "#/components/responses/Probe"}
        default: {$ref: "#/components/responses/Error"}

  /readyz:
    get:
      operationId: isReady
      summary: Ask whether the daemon can take edits
      security: []
      responses:
        "200": {$ref: "#/components/responses/Probe"}
        default: {$ref: "#/components/responses/Error"}

  /metrics:
    get:
      operationId: getMetrics
      summary: Get the Prometheus metrics
      responses:
        "200": {description: The metrics., content: {text/plain: {}}}
        default: {$ref: "#/components/responses/Error"}

  /:
    get:
      operationId: getPage
      summary: Get the web page
      security: []
      parameters:
        - {name: timetable, in: query, schema: {type: string}, description: The timetable to open.}
      responses:
        "200": {description: The page., content: {text/html: {}}}
        default: {$ref: "#/components/responses/Error"}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: Needed when the daemon has a token.}

  parameters:
    table: {name: table, in: query, schema: {enum: [depots, deadheads, places, vehicle_types, chargers, settings, lines, layovers, interline, connections, transfers]}, description: "What the body is a table of, if not trips."}
    id: {name: id, in: path, required: true, schema: {type: string}, description: The timetable's id.}
    edit_id: {name: edit_id, in: query, schema: {type: string}, description: "Makes a retry harmless: an id seen before gets its first answer."}
    base_revision: {name: base_revision, in: query, schema: {type: integer}, description: Refuse unless the timetable is at this revision. 0 means that it must not exist.}
    timeout: {name: timeout, in: query, schema: {type: string, default: 2m}, description: "The longest wait, such as 30s. At most 10m."}
    route: {name: route, in: query, schema: {type: array, items: {type: string}}, description: "Keep only these routes, by id or short name."}
    agency: {name: agency, in: query, schema: {type: array, items: {type: string}}, description: "Keep only these agencies, by id or name."}
    mode: {name: mode, in: query, schema: {type: array, items: {type: string}, default: [bus]}, description: "Keep these route types, by name or number."}
    folder: {name: folder, in: query, schema: {type: string}, description: One of several feeds in a zip.}
    date: {name: date, in: query, schema: {type: string}, description: "The service date, YYYYMMDD. By default the busiest ordinary weekday."}
    sheet: {name: sheet, in: query, schema: {type: string}, description: "A sheet of a workbook, or several with commas between them."}
    encoding: {name: encoding, in: query, schema: {type: string}, description: "The code page of text that is not Unicode, such as windows-1252."}
    same_place: {name: same_place, in: query, schema: {type: number}, description: The metres within which stops count as one place.}
    speed: {name: speed, in: query, schema: {type: number}, description: "km/h, for estimated deadheads."}
    detour: {name: detour, in: query, schema: {type: number}, description: "Road distance over straight distance, for estimated deadheads."}
    depot: {name: depot, in: query, schema: {type: array, items: {type: string}}, description: "ID=LAT,LON or ID=STOP, either followed by :CAPACITY."}
    shifts: {name: shifts, in: query, explode: false, schema: {type: array, items: {type: number}}, description: Replaces rules.shifts.}
    min_layover: {name: min_layover, in: query, schema: {type: number}, description: Replaces rules.min_layover.}
    max_layover: {name: max_layover, in: query, schema: {type: number}, description: Replaces rules.max_layover.}
    fit: {name: fit, in: query, schema: {type: boolean}, description: "Write rules and costs fitted to the agency's own blocks. The warnings say what was chosen."}
    column: {name: column, in: query, schema: {type: array, items: {type: string}}, description: "NAME=HEADING or NAME=#POSITION maps a column of a table, and NAME= says that it has none."}
    layout: {name: layout, in: query, schema: {enum: [list, stops-across, stops-down]}, description: "By default it is told from the table."}
    times: {name: times, in: query, schema: {type: string}, description: "The form of times that are plain numbers, such as hhmm or h.mm."}
    day: {name: day, in: query, schema: {type: array, items: {type: string}}, description: "The day of a table that has several: a weekday, or its own labels."}
    day_starts: {name: day_starts, in: query, schema: {type: string}, description: "A table's trips that leave before this time, such as 4:00, are of the night after."}
    activity: {name: activity, in: query, schema: {type: array, items: {type: string}}, description: "The activities that are trips in service."}
    skip_hidden: {name: skip_hidden, in: query, schema: {type: boolean}, description: "Leave out hidden rows and columns."}
    relief: {name: relief, in: query, schema: {type: array, items: {type: string}}, description: "A stop where drivers can change, by id or name, or terminals."}
    separate_agencies: {name: separate_agencies, in: query, schema: {type: boolean}, description: "Give each agency of a feed buses of its own."}
    roads: {name: roads, in: query, schema: {type: boolean}, description: "Take deadheads from the daemon's router. It is true by default if there is one."}

  requestBodies:
    Edit:
      required: true
      content: {application/json: {schema: {$ref: edit.schema.json}}}

  headers:
    Stale:
      description: Present while Kafka is away. The answer is what was last known, and another daemon may have gone on since.
      schema: {const: true}

  responses:
    Accepted:
      description: The change is durable. The solve follows.
      content: {application/json: {schema: {$ref: "#/components/schemas/Accepted"}}}
    Schedule:
      description: The schedule.
      headers:
        Reblock-Stale: {$ref: "#/components/headers/Stale"}
      content: {application/json: {schema: {$ref: schedule.schema.json}}}
    Probe:
      description: All is well.
      content:
        application/json:
          schema: {type: object, required: [status], properties: {status: {enum: [alive, ready]}}}
    Error:
      description: >-
        400 and 405 bad_request, 401 unauthorized, 403 forbidden, 404 not_found, 409 stale, 413 too_large,
        422 invalid or limit, 500 failed, 503 unavailable, 504 timeout, 507 storage.
        After a 503 an edit may still take effect: retry it with the same id.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}

  schemas:
    Accepted:
      type: object
      required: [revision]
      properties:
        revision: {type: integer}
        warnings: {type: array, items: {type: string}, description: What an import assumed or left out.}

    Error:
      type: object
      required: [error, code]
      properties:
        error: {type: string}
        code: {enum: [bad_request, unauthorized, forbidden, not_found, stale, too_large, invalid, limit, failed, unavailable, timeout, storage]}
        problems: {type: array, items: {$ref: "reject.schema.json#/$defs/problem"}, description: For invalid.}
        revision: {type: integer, description: "For stale: the current revision."}

    List:
      type: object
      required: [timetables]
      properties:
        partial: {type: boolean, description: Some daemon of the group did not answer.}
        timetables:
          type: array
          items:
            type: object
            required: [id, revision, trips, sequence, settled, vehicles, cost]
            properties:
              id: {type: string}
              revision: {type: integer}
              trips: {type: integer}
              sequence: {type: integer, description: 0 before the first schedule.}
              settled: {type: boolean, description: The latest schedule is settled and of the current revision.}
              status: {$ref: "schedule.schema.json#/$defs/head/properties/status"}
              vehicles: {type: integer}
              cost: {type: number}
              published: {type: string, format: date-time}
              error: {type: string, description: Present while solves fail.}

    History:
      type: object
      required: [edits]
      properties:
        edits:
          type: array
          items:
            type: object
            required: [revision, time, summary, undoable, restorable]
            properties:
              revision: {type: integer}
              id: {type: string}
              time: {type: string, format: date-time}
              summary: {type: string}
              undoable: {type: boolean}
              restorable: {type: boolean, description: An undo can go back to this revision.}
              restores: {type: integer, description: "For an undo, the revision that it went back to."}
              effect:
                description: Edits that were solved together share one, on the newest of them.
                type: object
                required: [sequence, vehicles_before, vehicles_after, cost_before, cost_after, blocks_added, blocks_changed, blocks_removed, trips_shifted, warm, seconds]
                properties:
                  sequence: {type: integer}
                  vehicles_before: {type: integer}
                  vehicles_after: {type: integer}
                  cost_before: {type: number}
                  cost_after: {type: number}
                  blocks_added: {type: integer}
                  blocks_changed: {type: integer}
                  blocks_removed: {type: integer}
                  trips_shifted: {type: integer}
                  warm: {type: boolean}
                  seconds: {type: number}

    Event:
      description: The data of a server-sent event.
      oneOf:
        - $ref: summary.schema.json
        - description: The timetable was deleted.
          type: object
          required: [timetable, revision, sequence, deleted]
          properties:
            timetable: {type: string}
            revision: {type: integer}
            sequence: {type: integer}
            deleted: {const: true}
        - description: A solve failed. The event is named failure, and has no id.
          type: object
          required: [error]
          properties:
            error: {type: string}

    Comparison:
      type: object
      required: [comparison, blocks]
      properties:
        comparison:
          description: Null where no trip has a block of the agency's.
          type: [object, "null"]
          required: [agency, ours, warnings]
          properties:
            agency: {$ref: "#/components/schemas/Side"}
            ours: {$ref: "#/components/schemas/Side"}
            rest_minutes: {type: number, description: How long a bus must stand for that to count as a rest.}
            warnings: {type: array, items: {type: string}, description: Why a difference may not be a real saving.}
        blocks:
          description: The agency's blocks. They may break the timetable's rules.
          type: array
          items: {type: object, $ref: "schedule.schema.json#/$defs/block"}

    Side:
      type: object
      required: [blocks, trips, peak, deadhead_minutes, wait_minutes, layovers]
      properties:
        blocks: {type: integer}
        trips: {type: integer}
        buses_out: {type: integer, description: "The most buses away from a depot at once, with the drives to and from it."}
        peak: {type: integer, description: The most blocks at once between their first departure and their last arrival.}
        deadhead_minutes: {type: number}
        wait_minutes: {type: number}
        line_changes: {type: integer, description: Direct connections between two lines.}
        one_line_blocks: {type: integer}
        longest_block_minutes: {type: number}
        longest_stretch_minutes: {type: number, description: The longest time without a rest.}
        short_depot_stays: {type: integer, description: Stays between two trips of under 30 minutes.}
        layovers:
          description: The rests between trips away from the depot, in minutes.
          type: object
          required: [count, least, tenth_percentile, median, zero]
          properties:
            count: {type: integer}
            least: {type: number}
            tenth_percentile: {type: number}
            median: {type: number}
            zero: {type: integer, description: How many are under a minute.}

    Calendar:
      type: object
      required: [default, days]
      properties:
        default: {type: string, description: The date that an import takes when it is given none.}
        days:
          type: array
          items:
            type: object
            required: [date, trips]
            properties:
              date: {type: string, pattern: "^[0-9]{8}$"}
              trips: {type: integer}

    Days:
      type: object
      required: [days, warnings]
      properties:
        warnings: {type: array, items: {type: string}, description: The first of each kind.}
        days:
          type: array
          items:
            type: object
            required: [weekdays, dates, trips, vehicles, vehicles_bound, unassigned, cost, out]
            properties:
              weekdays: {type: string, description: "Such as Mon-Thu,Sat."}
              dates: {type: array, items: {type: string, pattern: "^[0-9]{8}$"}}
              trips: {type: integer}
              vehicles: {type: integer}
              vehicles_bound: {type: integer}
              unassigned: {type: integer}
              cost: {type: number}
              out: {type: array, items: {type: integer}, description: "The buses away from their depots at each quarter of an hour from 00:00."}

    Rows:
      type: object
      required: [table]
      properties:
        table:
          description: Null for any other kind of file.
          type: [object, "null"]
          required: [sheet, headings, rows, columns, known, trips, first, warnings]
          properties:
            sheet: {type: string}
            headings: {type: array, items: {type: string}}
            rows: {type: array, items: {type: array, items: {type: string}}}
            columns: {type: array, items: {type: string}, description: "What each heading is read as, or empty."}
            known: {type: array, items: {type: string}, description: The columns that a heading may be mapped to.}
            trips: {type: integer}
            first: {type: array, items: {$ref: "timetable.schema.json#/$defs/trip"}}
            warnings: {type: array, items: {type: string}}
            fault: {type: string, description: Why the table cannot be imported as it is.}

    Info:
      type: object
      required: [version, jaeger_url]
      properties:
        version: {type: string}
        jaeger_url: {type: string, description: Empty when it is not set.}
