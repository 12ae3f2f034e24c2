local layout = tonumber(call('GET', key('layout'))) or LAYOUT
if layout > LAYOUT then
  return redis.error_reply(('LAYOUT its jobs are stored in layout %d, and this release knows up to %d; '
    .. 'upgrade precast-workers'):format(layout, LAYOUT))
end
return op[ARGV[1]](cjson.decode(ARGV[2]))
