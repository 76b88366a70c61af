// A SoapySDR module for tests. The argument like=NAME chooses a receiver from makes.h, in place of that in wide.h.
#include <SoapySDR/Registry.hpp>

#include "makes.h"

namespace {

SoapySDR::KwargsList findLocal(const Kwargs &arguments) {
    if (arguments.count("serial") && arguments.at("serial") != "w1") return {};
    return {{{"label", "Wide One <w1>"}, {"serial", "w1"}}};
}

SoapySDR::KwargsList findOnTheNetwork(const Kwargs &) {  // it only says that it would have
    note("searched the network");
    return {};
}

SoapySDR::Device *make(const Kwargs &arguments) {
    std::string like = arguments.count("like") ? arguments.at("like") : "";
    if (like == "hackrf") return new HackRf(arguments);
    if (like == "airspy") return new Airspy(arguments);
    if (like == "sdrplay") return new SdrPlay(arguments);
    if (like == "pluto") return new Pluto(arguments);
    if (like == "lime") return new Lime(arguments);
    if (like == "bladerf") return new BladeRf(arguments);
    return new Wide(arguments);
}

// Under real drivers' names, since listing asks only the drivers that it knows.
SoapySDR::Registry local("hackrf", findLocal, make, SOAPY_SDR_ABI_VERSION);
SoapySDR::Registry networked("plutosdr", findOnTheNetwork, make, SOAPY_SDR_ABI_VERSION);

}  // namespace
