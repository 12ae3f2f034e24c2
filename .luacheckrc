-- Redis runs Lua 5.1, and gives a script these names.
std = "lua51"
read_globals = {"ARGV", "KEYS", "cjson", "redis", "struct"}
