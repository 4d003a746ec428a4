package hooks

// The hooks that keep simulated code from the outside world. Package outside answers them.

// inFile keeps a hook to the declaration in one file, where systems differ in more than the body.
func inFile(file string, h hook) hook {
	h.file = file
	return h
}

// onEnd runs code for a poll.FD that is in memory.
func onEnd(function, fd, code string) hook {
	return always("internal/poll", function, "if "+fd+".simInMemory() { "+code+" }")
}

func refuseLookup(method, name string) hook {
	return divert("net", "Resolver."+method, "simRefuseLookup("+name+")")
}

var systemCalls = []hook{
	inFile("syscall_linux.go", divert("syscall", "Syscall", "return simCall($*, 0, 0, 0)")),
	inFile("syscall_linux.go", divert("syscall", "Syscall6", "return simCall($*)")),
	inFile("syscall_linux.go", divert("syscall", "RawSyscall6", "return simCall($*)")),
	// On macOS and Windows, every call of the system's library passes through these.
	inRuntime("syscall_syscalln", "simForeign(args)"),
	inRuntime("syscall_rawsyscalln", "simForeign(args)"),
	divert("syscall", "Umask", "SimWorld.Refuse(`a change of the umask`, ``)"),
	inRuntime("syscall_runtime_doAllThreadsSyscall", "Sim.Refuse(`a system call on all threads`)"),
	divert("syscall", "forkExec", "SimWorld.Refuse(`starting a process`, $1)"),
	divert("syscall", "Exec", "SimWorld.Refuse(`starting a process`, $1)"),
	divert("os", "StartProcess", "simRefuseProcess($1)"),
	divert("syscall", "Setenv", "simSetting($1)"),
	divert("syscall", "Unsetenv", "simSetting($1)"),
}

var signals = []hook{
	divert("syscall", "Kill", "return simKill($1, $2)"),
	divert("os/signal", "enableSignal", "simIgnore($1, false); simWithoutWatcher(); return"),
	divert("os/signal", "disableSignal", "return"),
	divert("os/signal", "ignoreSignal", "simIgnore($1, true); return"),
	divert("os/signal", "signalIgnored", "if ignored, said := simIsIgnored($1); said { return ignored }"),
	divert("os/signal", "Stop", "simStop($1); return"),
}

var ends = []hook{
	divert("os", "Pipe", "return simPipe()"),
	onEnd("FD.Read", "$0", "return $0.simRead($1)"),
	onEnd("FD.Write", "$0", "return $0.simWrite($1)"),
	onEnd("FD.Writev", "$0", "return $0.simWritev($1)"),
	onEnd("FD.Shutdown", "$0", "return $0.simShutdown($1)"),
	onEnd("FD.Close", "$0", "return $0.simClose()"),
	onEnd("FD.SetsockoptInt", "$0", "return nil"),
	onEnd("FD.SetsockoptLinger", "$0", "return nil"),
	onEnd("FD.WSAIoctl", "$0", "return nil"),
	onEnd("setDeadlineImpl", "$1", "return $1.simSetDeadline($2, $3)"),
	// Callers fall back on Read and Write.
	divert("internal/poll", "SendFile", "return 0, nil, false"),
	divert("internal/poll", "Splice", "return 0, false, nil"),
	divert("internal/poll", "CopyFileRange", "return 0, false, nil"),
	// The runtime's poller never hears of simulated code.
	inFile("fd_poll_runtime.go", divert("internal/poll", "pollDesc.init", "return syscall.EPERM")),
	inFile("fd_poll_runtime.go", divert("internal/poll", "pollDesc.close", "return")),
	inFile("fd_poll_runtime.go", divert("internal/poll", "pollDesc.evict", "return")),
	inFile("fd_poll_runtime.go", divert("internal/poll", "setDeadlineImpl", "return ErrNoDeadline")),
}

var network = []hook{
	inFile("sock_posix.go", divert("net", "socket", "return simSocket($1, $2, $3, $4, $7, $8, $9)")),
	always("net", "netFD.accept", "for simrt.SimResident() && !$0.simPending() { simrt.SimNap() }"),
	divert("net", "netFD.accept", "return $0.simAccept()"),
	always("net", "netFD.accept", "if !simrt.SimResident() { $0.simNoteUse(false) }"),
	always("net", "netFD.listenStream", "defer $0.simNoteListener()"),
	always("net", "netFD.Close", "if !simrt.SimOn() { $0.simNoteUse(true) }"),
	divert("net", "supportsIPv4", "return true"),
	divert("net", "supportsIPv6", "return true"),
	divert("net", "supportsIPv4map", "return true"),
	divert("net", "supportsMultipathTCP", "return false"),
	divert("net", "interfaceTable", "simRefuse(`a list of the network interfaces`, ``)"),
	divert("net", "Resolver.lookupIPAddr", "return simLookup($2, $3), nil"),
	divert("net", "Resolver.lookupHost", "return []string{simLookup(``, $2)[0].String()}, nil"),
	refuseLookup("LookupCNAME", "$2"),
	refuseLookup("LookupSRV", "$4"),
	refuseLookup("LookupMX", "$2"),
	refuseLookup("LookupNS", "$2"),
	refuseLookup("LookupTXT", "$2"),
	refuseLookup("LookupAddr", "$2"),
}

// buffers describes the accesses that the library makes in assembly or in the runtime's packages. See also [library.avoidAssembly].
var buffers = []hook{
	divert("bytes", "Compare", "return simCompare($1, $2)"),
	divert("bytes", "Count", "simReads($1); simReads($2)"),
	divert("bytes", "Index", "return simIndex($1, $2)"),
	divert("bytes", "IndexByte", "return simFound($1, bytealg.IndexByte($1, $2), 1)"),
	divert("bytes", "LastIndex", "if len($2) > 0 && len($2) <= len($1) { return simLastIndex($1, $2) }"),
	divert("bytes", "LastIndexByte", "return simLastIndex($1, []byte{$2})"),
	divert("hash/crc32", "update", reads("$3")),
	divert("hash/crc32", "ChecksumIEEE", reads("$1")),
	divert("hash/maphash", "rthash", reads("$1")),
	divert("net", "IP.Equal", reads("$0")+"; "+reads("$1")),
	divert("reflect", "deepValueEqual", "for _, v := range [...]Value{$1, $2} { if v.Kind() == Slice && v.Type().Elem().Kind() == Uint8 { "+reads("v.Bytes()")+" } }"),
	stirs("ChaCha8.Seed"), stirs("ChaCha8.Uint64"), stirs("ChaCha8.UnmarshalBinary"),
}

func reads(slice string) string {
	return "simrt.SimAnnotate(simunsafe.Pointer(simunsafe.SliceData(" + slice + ")), len(" + slice + "), $pc, 0)"
}

// stirs describes a method's write to a generator's state, which is the runtime's type.
func stirs(method string) hook {
	const state = "simunsafe.Pointer(&$0.state)"
	return divert("math/rand/v2", method, "simrt.SimAnnotate("+state+", int(simunsafe.Sizeof($0.state)), $pc, simrt.Writes); simrt.SimKeep("+state+", simunsafe.Sizeof($0.state))")
}
