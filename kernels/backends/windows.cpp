// The entry point of a library without MinGW's runtime, which the kernels do not use and Zig takes minutes to build.
extern "C" int DllMainCRTStartup(void*, unsigned, void*) { return 1; }
