// Receivers that behave as their drivers' sources do. All give 16-bit words, and hear what their filter lets through.
//
// Arguments: level=A is the amplitude of each station, where 1 clips. comb=HZ puts one at every multiple of HZ.
#pragma once
#include <algorithm>
#include <complex>
#include <map>

#include "wide.h"

namespace {

using Names = std::vector<std::string>;

class Make : public Wide {
public:
    explicit Make(const Kwargs &arguments)
        : Wide(arguments), level(number(arguments, "level")), comb(number(arguments, "comb")) {}

    std::string getHardwareKey() const override { return name; }
    std::vector<double> listSampleRates(int, size_t) const override { return rates; }
    std::vector<double> listBandwidths(int, size_t) const override { return filters; }
    double getBandwidth(int, size_t) const override { return bandwidth; }
    Names listAntennas(int, size_t) const override { return antennas; }
    std::string getAntenna(int, size_t) const override { return antennas[port]; }
    bool hasGainMode(int, size_t) const override { return hasAutomatic; }
    void setGainMode(int, size_t, bool on) override { automatic = on; }
    double getGain(int, size_t, const std::string &stage) const override { return gains.at(stage); }
    Range getGainRange(int, size_t, const std::string &stage) const override { return stages.at(stage); }
    Names listGains(int, size_t) const override { return order; }
    // The core's own ways, which Wide replaces: the range is the stages' sum, and each is filled before the next.
    Range getGainRange(int way, size_t channel) const override { return Device::getGainRange(way, channel); }
    void setGain(int way, size_t channel, double gain) override { Device::setGain(way, channel, gain); }

    void setGain(int, size_t, const std::string &stage, double value) override {
        gains[stage] = value;
        note(stage + " " + std::to_string(std::lround(value)));
    }

    void setAntenna(int, size_t, const std::string &wanted) override {
        port = std::find(antennas.begin(), antennas.end(), wanted) - antennas.begin();
        note("antenna " + wanted);
    }

    void setBandwidth(int, size_t, double wanted) override {
        bandwidth = filters.empty() ? wanted : filters[0];
        for (double width : filters) bandwidth = width <= wanted ? width : bandwidth;
    }

    std::string getNativeStreamFormat(int, size_t, double &scale) const override {
        scale = fullScale;
        return SOAPY_SDR_CS16;
    }

    SoapySDR::ArgInfoList getSettingInfo() const override {
        SoapySDR::ArgInfoList settings(biasKeys.size());
        for (size_t i = 0; i < biasKeys.size(); i++) settings[i].key = biasKeys[i];
        return settings;
    }

protected:
    void stage(const std::string &key, double lowest, double highest, double now) {
        order.push_back(key), stages[key] = Range(lowest, highest), gains[key] = now;
    }

    void fill(int16_t *values, size_t count) override {
        double center, reach = std::min(rate, bandwidth ? bandwidth : rate) / 2;
        {
            std::lock_guard<std::mutex> held(lock);
            center = tunings.back().second;
        }
        std::vector<std::complex<double>> phasors, turns;
        for (double k = comb ? std::ceil((center - reach) / comb) : 0; comb && k * comb < center + reach; k++) {
            double radians = 2 * M_PI * (k * comb - center) / rate;
            phasors.push_back(std::polar(level * fullScale, radians * next + k * k));
            turns.push_back(std::polar(1.0, radians));
        }
        auto stored = [&](double value) { return std::lround(std::clamp(value, 1 - fullScale, fullScale - 1)); };
        const int16_t *hiss = &noise[2 * (next % LOOP)];
        for (size_t i = 0; i < count; i++) {
            std::complex<double> sum(hiss[2 * i] * fullScale / 2048, hiss[2 * i + 1] * fullScale / 2048);
            for (size_t k = 0; k < phasors.size(); k++) sum += phasors[k], phasors[k] *= turns[k];
            values[2 * i] = stored(sum.real()), values[2 * i + 1] = stored(sum.imag());
        }
    }

    std::string name;
    std::vector<double> rates{1e6, 2e6, 4e6, 8e6, 10e6}, filters;
    Names antennas{"RX"}, order, biasKeys;
    std::map<std::string, Range> stages;
    std::map<std::string, double> gains;
    double level, comb, bandwidth = 0, fullScale = 32767;
    size_t port = 0;
    bool hasAutomatic = true, automatic = false;
};

struct HackRf : Make {
    explicit HackRf(const Kwargs &arguments) : Make(arguments) {
        name = "HackRF One", hasAutomatic = false, biasKeys = {"bias_tx"};
        filters = {1.75e6, 2.5e6, 3.5e6, 5e6, 5.5e6, 6e6, 7e6, 8e6, 9e6, 10e6};
        stage("LNA", 0, 40, 16), stage("AMP", 0, 14, 0), stage("VGA", 0, 62, 16);
    }

    void setGain(int, size_t, double gain) override { Make::setGain(0, 0, "AMP", gain > 51 ? 14 : 0); }

    int deactivateStream(Stream *stream, int flags, long long time) override {
        note("bias_tx dropped");
        return Make::deactivateStream(stream, flags, time);
    }
};

struct Airspy : Make {
    explicit Airspy(const Kwargs &arguments) : Make(arguments) {
        name = "Airspy", rates = {10e6, 2.5e6}, biasKeys = {"biastee"};
        stage("LNA", 0, 15, 0), stage("MIX", 0, 15, 0), stage("VGA", 0, 15, 0);
    }
};

struct SdrPlay : Make {
    explicit SdrPlay(const Kwargs &arguments) : Make(arguments) {
        name = "RSP1A", automatic = true, biasKeys = {"biasT_ctrl"}, rates = {1e6, 2e6, 2.048e6, 4e6, 8e6};
        filters = {200e3, 300e3, 600e3, 1536e3, 5e6, 6e6, 7e6, 8e6};
        stage("IFGR", 20, 59, 40), stage("RFGR", 0, 9, 4);
    }

    void setGain(int, size_t, const std::string &stage, double value) override {
        if (stage != "IFGR" || !automatic) Make::setGain(0, 0, stage, value);
    }

    void setSampleRate(int, size_t, double wanted) override {
        Make::setSampleRate(0, 0, wanted);
        setBandwidth(0, 0, wanted);
    }
};

struct Pluto : Make {
    explicit Pluto(const Kwargs &arguments) : Make(arguments) {
        name = "ADALM-PLUTO", fullScale = 2048, bandwidth = 18e6;
        stage("PGA", 0, 73, 71);
    }

    RangeList getFrequencyRange(int, size_t) const override { return {Range(70e6, 6e9)}; }
    RangeList getBandwidthRange(int, size_t) const override { return {Range(200e3, 20e6)}; }

    void setFrequency(int, size_t, double hertz, const Kwargs &arguments) override {
        if (hertz >= 325e6 && hertz <= 3.8e9) Make::setFrequency(0, 0, hertz, arguments);  // or it fails without a word
    }
};

struct Lime : Make {
    explicit Lime(const Kwargs &arguments) : Make(arguments) {
        name = "LimeSDR-USB", hasAutomatic = false, antennas = {"NONE", "LNAH", "LNAL", "LNAW"}, port = 2;
        stage("TIA", 0, 12, 9), stage("LNA", 0, 30, 30), stage("PGA", -12, 19, -4);
    }

    int activateStream(Stream *stream, int flags, long long time, size_t count) override {
        note("calibrated at " + std::to_string(std::lround(getFrequency(0, 0) / 1e6)) + " MHz on " + getAntenna(0, 0));
        return Make::activateStream(stream, flags, time, count);
    }
};

struct BladeRf : Make {
    explicit BladeRf(const Kwargs &arguments) : Make(arguments) {
        name = "bladerf2", fullScale = 2048, biasKeys = {"biastee_tx", "biastee_rx"};
        stage("full", -15, 60, 60);
    }
};

}  // namespace
