-- What every worker does at each heartbeat. Each step is bounded, so that none holds Redis up.

local MOST_PER_BEAT = 200
local MOST_DELETIONS = 20

local function expired(index, deadline, most)
  return call('ZRANGEBYSCORE', index, '-inf', deadline, 'LIMIT', 0, most)
end

local function sign_off(worker)
  local about = call('HGET', key('workers', 'about'), worker)
  if not about then return end
  about = cjson.decode(about)
  call('HINCRBY', key('slots'), about.edition, -about.slots)
  call('HDEL', key('workers', 'about'), worker)
  call('ZREM', key('workers'), worker)
end

local function sign_on(worker, about, milliseconds)
  if call('HGET', key('workers', 'about'), worker) ~= about then
    sign_off(worker)
    call('HSET', key('workers', 'about'), worker, about)
    about = cjson.decode(about)
    call('HINCRBY', key('slots'), about.edition, about.slots)
  end
  call('ZADD', key('workers'), now + milliseconds, worker)
end

local function recover(edition, attempts, after_outage)
  for _, name in ipairs(expired(key('leases', edition), now, MOST_PER_BEAT)) do
    local id, slice = name:match('^([^:]+):(.+)$')
    local job = load(id)
    local owner = job and owner_of(job, slice)
    if not owner then
      call('ZREM', key('leases', edition), name)
    elseif owner == '' or after_outage then
      take_back(job, slice, owner)
      if owner ~= '' then count_retry(job) end
      settle(job)
    else
      fail_attempt(job, slice, owner, 'its worker died or lost touch with Redis', attempts)
    end
  end
end

-- A running plan stays. Clients learn the shortest retention of the live workers.
local function delete_old_jobs(retention, lease_milliseconds)
  if retention <= (tonumber(call('GET', key('retention'))) or retention) then
    call('SET', key('retention'), retention, 'PX', lease_milliseconds)
  end
  for _, id in ipairs(expired(key('ended'), now - retention, MOST_DELETIONS)) do
    call('ZREM', key('ended'), id)
    if call('HEXISTS', key('job', id), 'laid_out') == 0 then op.delete({ids = {id}}) end
  end
end

-- The jobs that have changed. One worker at a time gets them, so that Flower hears of changes in order.
local function news_for(worker, term)
  if (call('GET', key('announcer')) or worker) ~= worker then return false end
  call('SET', key('announcer'), worker, 'PX', term)
  return records(call('SPOP', key('news'), MOST_PER_BEAT))
end

-- Returns the editions that have unfinished work, and to the announcer the news. A worker that cannot take
-- any work sends no `about`, and no `term`.
function op.beat(args)
  allow_if_full()
  if args.about then sign_on(args.worker, args.about, args.lease) else sign_off(args.worker) end
  for _, worker in ipairs(expired(key('workers'), now, MOST_PER_BEAT)) do sign_off(worker) end
  recover(args.edition, args.attempts, args.after_outage)
  op.admit()
  -- A mark counts only once its job is in its chain.
  if not chain_jobs(MOST_PER_BEAT) and args.retention then delete_old_jobs(args.retention, args.lease) end
  local editions = {}
  for _, edition in ipairs(call('SMEMBERS', key('editions'))) do
    if call('EXISTS', key('lanes', edition), key('leases', edition)) > 0 then editions[#editions + 1] = edition end
  end
  return {editions, args.term and news_for(args.worker, args.term) or false}
end

function op.leave(args)
  allow_if_full()
  sign_off(args.worker)
end
