-- Posts BODY with TOKEN. If EXPECTED is set, sorts each answer into right, refused or wrong.
wrk.method = "POST"
wrk.body = os.getenv("BODY")
wrk.headers["Content-Type"] = "application/json"
wrk.headers["Authorization"] = "Bearer " .. os.getenv("TOKEN")

local expected = os.getenv("EXPECTED")
local threads = {}
refused, wrong = 0, 0

function setup(thread)
  table.insert(threads, thread)
end

if expected then
  function response(status, headers, body)
    if body ~= expected then
      if body:find('"RATE_LIMITED"', 1, true) then refused = refused + 1 else wrong = wrong + 1 end
    end
  end
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format(
    '\n{"requests":%d,"seconds":%f,"p50":%f,"p99":%f,"refused":%d,"wrong":%d}',
    summary.requests, summary.duration / 1e6, latency:percentile(50) / 1e3, latency:percentile(99) / 1e3,
    threads[1]:get("refused"),
    threads[1]:get("wrong") + errors.connect + errors.read + errors.write + errors.status + errors.timeout))
end
