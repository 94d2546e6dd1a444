<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="smi:local/phaselens/review/file">
    <comment id="smi:local/phaselens/review">
      <text>{"phaselens_review": 2}</text>
    </comment>
    <event publicID="smi:local/phaselens/event/3c476e940d6d67ff7f9f02a3">
      <preferredOriginID>smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea</preferredOriginID>
      <preferredMagnitudeID>smi:local/phaselens/magnitude/edb57cb7-d74a-4228-86f7-a07f724b5afe</preferredMagnitudeID>
      <type>earthquake</type>
      <typeCertainty>suspected</typeCertainty>
      <comment id="smi:local/phaselens/review/header">
        <text>{"phaselens_review": 2, "review_ids": ["eb367ab438828c10721c1d99"], "identity": {"is": "identity", "time_ns": 1583298370000000000, "ids": [], "origin": {"is": "origin", "time_ns": 1583298370000000000, "latitude": 46.01, "longitude": 8.01, "depth_km": 7.0}, "other_origins": [], "magnitude": null, "region": "", "onsets": [["HILA", "P", 1583298371020000000], ["HILA", "S", 1583298371780000000], ["HILB", "P", 1583298372290000000], ["HILC", "P", 1583298372690000000], ["HILD", "P", 1583298373300000000], ["HILE", "P", 1583298373960000000], ["HILB", "S", 1583298373990000000], ["HILF", "P", 1583298374230000000], ["HILC", "S", 1583298374680000000], ["HILD", "S", 1583298375750000000], ["HILE", "S", 1583298376890000000], ["HILF", "S", 1583298377350000000]], "span_ns": [1583298371020000000, 1583298377350000000], "stations": [".HILA", ".HILB", ".HILC", ".HILD", ".HILE", ".HILF"], "neighbours": [], "files": ["/events/datum/04-0506-10L.S202003"], "is_own": false}, "input": "546b8a6bdaa6c54f3d7467ae", "journals": {}, "written_ns": 1798709491426701780, "out_of_date": false, "preferred": {"preferred_origin_id": "smi:local/phaselens/origin/be4bfebb39715e3178231855", "preferred_magnitude_id": null, "preferred_focal_mechanism_id": null}, "picks": {"smi:local/e8b11234da7755ad55aae1fd": 0, "smi:local/e9a2e126662f343b337a716e": 0, "smi:local/5b4294988447eee2529078c5": 0, "smi:local/99c3aaccddf8795a50e034b8": 0, "smi:local/5b19fff9887358813d74b17b": 0, "smi:local/9a1c82f4fa905d821d5d22f2": 0, "smi:local/20d5a23ef979239129b366b4": 0, "smi:local/fcf983219227503d4d657ffc": 0, "smi:local/99839f602d3a7233618d45ce": 0, "smi:local/d096325bfbe1bd948ea79cce": 0, "smi:local/ad59c4f0c176ce2ebcb69c2e": 0, "smi:local/fd3e36252a452657f4701a82": 0}, "changed_outside": [], "removed_outside": [], "digests": {"smi:local/phaselens/origin/be4bfebb39715e3178231855": "a15ccac4fb", "smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea": "b3941ca2b0", "smi:local/phaselens/magnitude/edb57cb7-d74a-4228-86f7-a07f724b5afe": "d7a40f3776", "smi:local/phaselens/magnitude/edb57cb7-d74a-4228-86f7-a07f724b5afe/station/0": "f83ee4dd5c", "smi:local/phaselens/magnitude/edb57cb7-d74a-4228-86f7-a07f724b5afe/station/1": "614e057381", "smi:local/e8b11234da7755ad55aae1fd": "1ca1bd2557", "smi:local/e9a2e126662f343b337a716e": "5476115def", "smi:local/5b4294988447eee2529078c5": "1860ab8986", "smi:local/99c3aaccddf8795a50e034b8": "6867ef5202", "smi:local/5b19fff9887358813d74b17b": "edfb289ea0", "smi:local/9a1c82f4fa905d821d5d22f2": "48fc587951", "smi:local/20d5a23ef979239129b366b4": "13ca367dff", "smi:local/fcf983219227503d4d657ffc": "ed98efec97", "smi:local/99839f602d3a7233618d45ce": "bdd5d62720", "smi:local/d096325bfbe1bd948ea79cce": "34999415cd", "smi:local/ad59c4f0c176ce2ebcb69c2e": "4334cfb481", "smi:local/fd3e36252a452657f4701a82": "5cf06f3cbb", "smi:local/phaselens/amplitude/2b66d337-c0a9-47c6-a822-8b4ef9965c98": "ccee9db5e2", "smi:local/phaselens/amplitude/8ab7efe0-657b-4ba4-b6f5-0cd7f5a5dfd0": "c1ded258f6", "preferredOriginID": "smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea", "preferredMagnitudeID": "smi:local/phaselens/magnitude/edb57cb7-d74a-4228-86f7-a07f724b5afe", "type": "earthquake"}, "versions": [{"is": "version", "stamp": "0663eab04a3322-d293c9", "id": "smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea", "item": {"is": "solution", "id": "smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea", "origin": {"is": "origin", "time_ns": 1583298370001973000, "latitude": 45.999989, "longitude": 8.000018, "depth_km": 5.974}, "author": "analyst", "created_ns": 1798709491411519000, "quality": {"is": "quality", "model": "STATION0.HYP", "rms_s": 0.0029040695255983543, "gap_deg": 76.8608877604126, "stations": 6, "ellipse": {"is": "ellipse", "major_km": 0.020236266952476552, "minor_km": 0.01837936214284691, "azimuth_deg": 39.21361744828906, "time_s": 0.0037109923473074317, "depth_km": 0.034400776283522956}, "shift_km": [1.3549810546011285, -1.0264217230893937], "uses": [{"is": "use", "pick_id": "smi:local/e8b11234da7755ad55aae1fd", "phase": "P", "residual_s": -0.0033, "weight": 1.0, "distance_deg": 0.03309, "azimuth_deg": 24.88, "takeoff_deg": 148.38, "station": "HILA", "time_ns": 1583298371020000000}, {"is": "use", "pick_id": "smi:local/e9a2e126662f343b337a716e", "phase": "S", "residual_s": 0.001, "weight": 0.91, "distance_deg": 0.03309, "azimuth_deg": 24.88, "takeoff_deg": 148.38, "station": "HILA", "time_ns": 1583298371780000000}, {"is": "use", "pick_id": "smi:local/5b4294988447eee2529078c5", "phase": "P", "residual_s": -0.0029, "weight": 0.858, "distance_deg": 0.10911, "azimuth_deg": 129.87, "takeoff_deg": 116.23, "station": "HILB", "time_ns": 1583298372290000000}, {"is": "use", "pick_id": "smi:local/99c3aaccddf8795a50e034b8", "phase": "S", "residual_s": 0.0019, "weight": 0.722, "distance_deg": 0.10911, "azimuth_deg": 129.87, "takeoff_deg": 116.23, "station": "HILB", "time_ns": 1583298373990000000}, {"is": "use", "pick_id": "smi:local/5b19fff9887358813d74b17b", "phase": "P", "residual_s": 0.0015, "weight": 0.822, "distance_deg": 0.13513, "azimuth_deg": 248.35, "takeoff_deg": 111.7, "station": "HILC", "time_ns": 1583298372690000000}, {"is": "use", "pick_id": "smi:local/9a1c82f4fa905d821d5d22f2", "phase": "S", "residual_s": 0.0034, "weight": 0.678, "distance_deg": 0.13513, "azimuth_deg": 248.35, "takeoff_deg": 111.69, "station": "HILC", "time_ns": 1583298374680000000}, {"is": "use", "pick_id": "smi:local/20d5a23ef979239129b366b4", "phase": "P", "residual_s": -0.004, "weight": 0.771, "distance_deg": 0.17063, "azimuth_deg": 325.21, "takeoff_deg": 107.49, "station": "HILD", "time_ns": 1583298373300000000}, {"is": "use", "pick_id": "smi:local/fcf983219227503d4d657ffc", "phase": "S", "residual_s": 0.0024, "weight": 0.619, "distance_deg": 0.17063, "azimuth_deg": 325.21, "takeoff_deg": 107.49, "station": "HILD", "time_ns": 1583298375750000000}, {"is": "use", "pick_id": "smi:local/99839f602d3a7233618d45ce", "phase": "P", "residual_s": 0.0022, "weight": 0.724, "distance_deg": 0.20438, "azimuth_deg": 66.85, "takeoff_deg": 104.74, "station": "HILE", "time_ns": 1583298373960000000}, {"is": "use", "pick_id": "smi:local/d096325bfbe1bd948ea79cce", "phase": "S", "residual_s": 0.0049, "weight": 0.567, "distance_deg": 0.20438, "azimuth_deg": 66.85, "takeoff_deg": 104.74, "station": "HILE", "time_ns": 1583298376890000000}, {"is": "use", "pick_id": "smi:local/ad59c4f0c176ce2ebcb69c2e", "phase": "P", "residual_s": 0.0024, "weight": 0.706, "distance_deg": 0.22103, "azimuth_deg": 185.45, "takeoff_deg": 103.67, "station": "HILF", "time_ns": 1583298374230000000}, {"is": "use", "pick_id": "smi:local/fd3e36252a452657f4701a82", "phase": "S", "residual_s": -0.0046, "weight": 0.548, "distance_deg": 0.22103, "azimuth_deg": 185.45, "takeoff_deg": 103.67, "station": "HILF", "time_ns": 1583298377350000000}], "remarks": ["The depth counts from 2,000 m above sea level, the datum of the model."], "basis": "4266ebdf5c7513aedb4eac4f", "model_text": "phaselens-model-1:eJy1UbFqwzAU/JVDUwOqkG2ptvd2zVJvwsMjVaoQ2zKWTMjfV1Zx6NCp0OXgne69O07GSCE5Kr1hKWWaeg5jjBYtR37bYeMrUbWykUq3dS2LQrUvv4iOdOTI8Cc2+zc/jz7USjyMVanLpv4H98THZbV7J4Z1zmKgu10CaLE4DxQ5/ASCo+H8HGY6JXbxY9rAdcSHv02CcbBXO0cXcPLrFL8FMZ1yl09nQ0SIFC9+Sq3zVDtGrDMHBXRv792TkgcEugfBtphlDqJlDlnsn8RY338B4KBtvQ==", "left_out": [], "doubt": "", "holds": []}, "objection": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "0663eab04a460c-d293c9", "id": "smi:local/phaselens/amplitude/2b66d337-c0a9-47c6-a822-8b4ef9965c98", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/2b66d337-c0a9-47c6-a822-8b4ef9965c98", "channel": {"is": "channel", "network": "", "station": "HILB", "location": "", "channel": "HN"}, "time_ns": 1583298375001973000, "metres": 2e-07, "period_s": 0.2, "automatic": false, "rejected": false, "author": "analyst", "created_ns": 1798709491417120000, "kind": "ML", "swing": null, "flaw": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "0663eab04a461e-d293c9", "id": "smi:local/phaselens/amplitude/8ab7efe0-657b-4ba4-b6f5-0cd7f5a5dfd0", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/8ab7efe0-657b-4ba4-b6f5-0cd7f5a5dfd0", "channel": {"is": "channel", "network": "", "station": "HILC", "location": "", "channel": "HN"}, "time_ns": 1583298375001973000, "metres": 2e-07, "period_s": 0.2, "automatic": false, "rejected": false, "author": "analyst", "created_ns": 1798709491417120000, "kind": "ML", "swing": null, "flaw": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "0663eab04a4624-d293c9", "id": "smi:local/phaselens/magnitude/edb57cb7-d74a-4228-86f7-a07f724b5afe", "item": {"is": "magnitude", "id": "smi:local/phaselens/magnitude/edb57cb7-d74a-4228-86f7-a07f724b5afe", "value": 1.536, "spread": 0.068, "calibration": "hutton-boore", "origin_id": "smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea", "stations": [{"is": "station magnitude", "channel": {"is": "channel", "network": "", "station": "HILB", "location": "", "channel": "HN"}, "value": 1.491, "amplitude_id": "smi:local/phaselens/amplitude/2b66d337-c0a9-47c6-a822-8b4ef9965c98"}, {"is": "station magnitude", "channel": {"is": "channel", "network": "", "station": "HILC", "location": "", "channel": "HN"}, "value": 1.582, "amplitude_id": "smi:local/phaselens/amplitude/8ab7efe0-657b-4ba4-b6f5-0cd7f5a5dfd0"}], "author": "analyst", "created_ns": 1798709491418585000, "origin": {"is": "origin", "time_ns": 1583298370001973000, "latitude": 45.999989, "longitude": 8.000018, "depth_km": 5.974}, "basis": "badee9d48f6fee8d03d20b41", "kind": "ML"}, "replaces": [], "original": null, "earlier": [], "review": ""}]}</text>
      </comment>
      <origin publicID="smi:local/phaselens/origin/be4bfebb39715e3178231855">
        <time>
          <value>2020-03-04T05:06:10.000000Z</value>
        </time>
        <latitude>
          <value>46.01</value>
        </latitude>
        <longitude>
          <value>8.01</value>
        </longitude>
        <depth>
          <value>7000.0</value>
        </depth>
        <quality>
          <usedStationCount>6</usedStationCount>
          <standardError>0.1</standardError>
        </quality>
        <type>hypocenter</type>
        <creationInfo>
          <agencyID>TST</agencyID>
        </creationInfo>
        <arrival publicID="smi:local/phaselens/arrival/4c1e8bd3c7011621e94444ce">
          <pickID>smi:local/e8b11234da7755ad55aae1fd</pickID>
          <phase>P</phase>
        </arrival>
        <arrival publicID="smi:local/phaselens/arrival/d2f9c10330149543f502e849">
          <pickID>smi:local/e9a2e126662f343b337a716e</pickID>
          <phase>S</phase>
        </arrival>
        <arrival publicID="smi:local/phaselens/arrival/19da296a1d7e78eb72604821">
          <pickID>smi:local/5b4294988447eee2529078c5</pickID>
          <phase>P</phase>
        </arrival>
        <arrival publicID="smi:local/phaselens/arrival/d9239ef0a55150e93c58051c">
          <pickID>smi:local/99c3aaccddf8795a50e034b8</pickID>
          <phase>S</phase>
        </arrival>
        <arrival publicID="smi:local/phaselens/arrival/4d4e7d9f393afb6824ff43bf">
          <pickID>smi:local/5b19fff9887358813d74b17b</pickID>
          <phase>P</phase>
        </arrival>
        <arrival publicID="smi:local/phaselens/arrival/29bdb4fca0d4dbcb24cdbb0c">
          <pickID>smi:local/9a1c82f4fa905d821d5d22f2</pickID>
          <phase>S</phase>
        </arrival>
        <arrival publicID="smi:local/phaselens/arrival/e90aa20b80455373f6f386b9">
          <pickID>smi:local/20d5a23ef979239129b366b4</pickID>
          <phase>P</phase>
        </arrival>
        <arrival publicID="smi:local/phaselens/arrival/62071946d3d91dedd6e1a4b2">
          <pickID>smi:local/fcf983219227503d4d657ffc</pickID>
          <phase>S</phase>
        </arrival>
        <arrival publicID="smi:local/phaselens/arrival/5d9d286b430ca63c0264e042">
          <pickID>smi:local/99839f602d3a7233618d45ce</pickID>
          <phase>P</phase>
        </arrival>
        <arrival publicID="smi:local/phaselens/arrival/1b4a08669c3f6dd43b818318">
          <pickID>smi:local/d096325bfbe1bd948ea79cce</pickID>
          <phase>S</phase>
        </arrival>
        <arrival publicID="smi:local/phaselens/arrival/dccd85a1176c16fdfffaadf8">
          <pickID>smi:local/ad59c4f0c176ce2ebcb69c2e</pickID>
          <phase>P</phase>
        </arrival>
        <arrival publicID="smi:local/phaselens/arrival/6fd5c5c69fcab5e253ef881f">
          <pickID>smi:local/fd3e36252a452657f4701a82</pickID>
          <phase>S</phase>
        </arrival>
      </origin>
      <origin publicID="smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea">
        <time>
          <value>2020-03-04T05:06:10.001973Z</value>
          <uncertainty>0.0037109923473074317</uncertainty>
          <confidenceLevel>90.0</confidenceLevel>
        </time>
        <latitude>
          <value>45.999989</value>
        </latitude>
        <longitude>
          <value>8.000018</value>
        </longitude>
        <depth>
          <value>5974.0</value>
          <uncertainty>34.40077628352296</uncertainty>
          <confidenceLevel>90.0</confidenceLevel>
        </depth>
        <depthType>from location</depthType>
        <methodID>smi:local/phaselens/locator</methodID>
        <earthModelID>smi:local/phaselens/model/STATION0.HYP</earthModelID>
        <quality>
          <associatedPhaseCount>12</associatedPhaseCount>
          <usedPhaseCount>12</usedPhaseCount>
          <usedStationCount>6</usedStationCount>
          <standardError>0.0029040695255983543</standardError>
          <azimuthalGap>76.8608877604126</azimuthalGap>
          <minimumDistance>0.03309</minimumDistance>
          <maximumDistance>0.22103</maximumDistance>
        </quality>
        <type>hypocenter</type>
        <evaluationMode>manual</evaluationMode>
        <comment>
          <text>The depth counts from 2,000 m above sea level, the datum of the model.</text>
        </comment>
        <comment>
          <text>The ellipse and errors are of the picks' scatter alone: a wrong model adds to them.</text>
        </comment>
        <comment id="smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea/model">
          <text>STATION0.HYP phaselens-model-1:eJy1UbFqwzAU/JVDUwOqkG2ptvd2zVJvwsMjVaoQ2zKWTMjfV1Zx6NCp0OXgne69O07GSCE5Kr1hKWWaeg5jjBYtR37bYeMrUbWykUq3dS2LQrUvv4iOdOTI8Cc2+zc/jz7USjyMVanLpv4H98THZbV7J4Z1zmKgu10CaLE4DxQ5/ASCo+H8HGY6JXbxY9rAdcSHv02CcbBXO0cXcPLrFL8FMZ1yl09nQ0SIFC9+Sq3zVDtGrDMHBXRv792TkgcEugfBtphlDqJlDlnsn8RY338B4KBtvQ==</text>
        </comment>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-31T09:31:31.411519Z</creationTime>
        </creationInfo>
        <originUncertainty>
          <preferredDescription>uncertainty ellipse</preferredDescription>
          <minHorizontalUncertainty>18.37936214284691</minHorizontalUncertainty>
          <maxHorizontalUncertainty>20.23626695247655</maxHorizontalUncertainty>
          <azimuthMaxHorizontalUncertainty>39.21361744828906</azimuthMaxHorizontalUncertainty>
          <confidenceLevel>90.0</confidenceLevel>
        </originUncertainty>
        <arrival publicID="smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea/arrival/0">
          <pickID>smi:local/e8b11234da7755ad55aae1fd</pickID>
          <phase>P</phase>
          <azimuth>24.88</azimuth>
          <distance>0.03309</distance>
          <takeoffAngle>
            <value>148.38</value>
          </takeoffAngle>
          <timeResidual>-0.0033</timeResidual>
          <timeWeight>1.0</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea/arrival/1">
          <pickID>smi:local/e9a2e126662f343b337a716e</pickID>
          <phase>S</phase>
          <azimuth>24.88</azimuth>
          <distance>0.03309</distance>
          <takeoffAngle>
            <value>148.38</value>
          </takeoffAngle>
          <timeResidual>0.001</timeResidual>
          <timeWeight>0.91</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea/arrival/2">
          <pickID>smi:local/5b4294988447eee2529078c5</pickID>
          <phase>P</phase>
          <azimuth>129.87</azimuth>
          <distance>0.10911</distance>
          <takeoffAngle>
            <value>116.23</value>
          </takeoffAngle>
          <timeResidual>-0.0029</timeResidual>
          <timeWeight>0.858</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea/arrival/3">
          <pickID>smi:local/99c3aaccddf8795a50e034b8</pickID>
          <phase>S</phase>
          <azimuth>129.87</azimuth>
          <distance>0.10911</distance>
          <takeoffAngle>
            <value>116.23</value>
          </takeoffAngle>
          <timeResidual>0.0019</timeResidual>
          <timeWeight>0.722</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea/arrival/4">
          <pickID>smi:local/5b19fff9887358813d74b17b</pickID>
          <phase>P</phase>
          <azimuth>248.35</azimuth>
          <distance>0.13513</distance>
          <takeoffAngle>
            <value>111.7</value>
          </takeoffAngle>
          <timeResidual>0.0015</timeResidual>
          <timeWeight>0.822</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea/arrival/5">
          <pickID>smi:local/9a1c82f4fa905d821d5d22f2</pickID>
          <phase>S</phase>
          <azimuth>248.35</azimuth>
          <distance>0.13513</distance>
          <takeoffAngle>
            <value>111.69</value>
          </takeoffAngle>
          <timeResidual>0.0034</timeResidual>
          <timeWeight>0.678</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea/arrival/6">
          <pickID>smi:local/20d5a23ef979239129b366b4</pickID>
          <phase>P</phase>
          <azimuth>325.21</azimuth>
          <distance>0.17063</distance>
          <takeoffAngle>
            <value>107.49</value>
          </takeoffAngle>
          <timeResidual>-0.004</timeResidual>
          <timeWeight>0.771</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea/arrival/7">
          <pickID>smi:local/fcf983219227503d4d657ffc</pickID>
          <phase>S</phase>
          <azimuth>325.21</azimuth>
          <distance>0.17063</distance>
          <takeoffAngle>
            <value>107.49</value>
          </takeoffAngle>
          <timeResidual>0.0024</timeResidual>
          <timeWeight>0.619</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea/arrival/8">
          <pickID>smi:local/99839f602d3a7233618d45ce</pickID>
          <phase>P</phase>
          <azimuth>66.85</azimuth>
          <distance>0.20438</distance>
          <takeoffAngle>
            <value>104.74</value>
          </takeoffAngle>
          <timeResidual>0.0022</timeResidual>
          <timeWeight>0.724</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea/arrival/9">
          <pickID>smi:local/d096325bfbe1bd948ea79cce</pickID>
          <phase>S</phase>
          <azimuth>66.85</azimuth>
          <distance>0.20438</distance>
          <takeoffAngle>
            <value>104.74</value>
          </takeoffAngle>
          <timeResidual>0.0049</timeResidual>
          <timeWeight>0.567</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea/arrival/10">
          <pickID>smi:local/ad59c4f0c176ce2ebcb69c2e</pickID>
          <phase>P</phase>
          <azimuth>185.45</azimuth>
          <distance>0.22103</distance>
          <takeoffAngle>
            <value>103.67</value>
          </takeoffAngle>
          <timeResidual>0.0024</timeResidual>
          <timeWeight>0.706</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea/arrival/11">
          <pickID>smi:local/fd3e36252a452657f4701a82</pickID>
          <phase>S</phase>
          <azimuth>185.45</azimuth>
          <distance>0.22103</distance>
          <takeoffAngle>
            <value>103.67</value>
          </takeoffAngle>
          <timeResidual>-0.0046</timeResidual>
          <timeWeight>0.548</timeWeight>
        </arrival>
      </origin>
      <magnitude publicID="smi:local/phaselens/magnitude/edb57cb7-d74a-4228-86f7-a07f724b5afe">
        <mag>
          <value>1.536</value>
          <uncertainty>0.068</uncertainty>
        </mag>
        <type>ML</type>
        <originID>smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea</originID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <stationCount>2</stationCount>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/edb57cb7-d74a-4228-86f7-a07f724b5afe/station/0</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>-0.045</residual>
        </stationMagnitudeContribution>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/edb57cb7-d74a-4228-86f7-a07f724b5afe/station/1</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>0.046</residual>
        </stationMagnitudeContribution>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-31T09:31:31.418585Z</creationTime>
        </creationInfo>
      </magnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/edb57cb7-d74a-4228-86f7-a07f724b5afe/station/0">
        <originID>smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea</originID>
        <mag>
          <value>1.491</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/2b66d337-c0a9-47c6-a822-8b4ef9965c98</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="" stationCode="HILB" locationCode="" channelCode="HN"/>
      </stationMagnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/edb57cb7-d74a-4228-86f7-a07f724b5afe/station/1">
        <originID>smi:local/phaselens/solution/391336ed-ed2f-4eda-91ab-7f406cde9aea</originID>
        <mag>
          <value>1.582</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/8ab7efe0-657b-4ba4-b6f5-0cd7f5a5dfd0</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="" stationCode="HILC" locationCode="" channelCode="HN"/>
      </stationMagnitude>
      <pick publicID="smi:local/e8b11234da7755ad55aae1fd">
        <time>
          <value>2020-03-04T05:06:11.020000Z</value>
        </time>
        <waveformID networkCode="" stationCode="HILA" locationCode="" channelCode="HZ"/>
        <onset>impulsive</onset>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/e9a2e126662f343b337a716e">
        <time>
          <value>2020-03-04T05:06:11.780000Z</value>
        </time>
        <waveformID networkCode="" stationCode="HILA" locationCode="" channelCode="HN"/>
        <onset>impulsive</onset>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/5b4294988447eee2529078c5">
        <time>
          <value>2020-03-04T05:06:12.290000Z</value>
        </time>
        <waveformID networkCode="" stationCode="HILB" locationCode="" channelCode="HZ"/>
        <onset>impulsive</onset>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/99c3aaccddf8795a50e034b8">
        <time>
          <value>2020-03-04T05:06:13.990000Z</value>
        </time>
        <waveformID networkCode="" stationCode="HILB" locationCode="" channelCode="HN"/>
        <onset>impulsive</onset>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/5b19fff9887358813d74b17b">
        <time>
          <value>2020-03-04T05:06:12.690000Z</value>
        </time>
        <waveformID networkCode="" stationCode="HILC" locationCode="" channelCode="HZ"/>
        <onset>impulsive</onset>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/9a1c82f4fa905d821d5d22f2">
        <time>
          <value>2020-03-04T05:06:14.680000Z</value>
        </time>
        <waveformID networkCode="" stationCode="HILC" locationCode="" channelCode="HN"/>
        <onset>impulsive</onset>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/20d5a23ef979239129b366b4">
        <time>
          <value>2020-03-04T05:06:13.300000Z</value>
        </time>
        <waveformID networkCode="" stationCode="HILD" locationCode="" channelCode="HZ"/>
        <onset>impulsive</onset>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/fcf983219227503d4d657ffc">
        <time>
          <value>2020-03-04T05:06:15.750000Z</value>
        </time>
        <waveformID networkCode="" stationCode="HILD" locationCode="" channelCode="HN"/>
        <onset>impulsive</onset>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/99839f602d3a7233618d45ce">
        <time>
          <value>2020-03-04T05:06:13.960000Z</value>
        </time>
        <waveformID networkCode="" stationCode="HILE" locationCode="" channelCode="HZ"/>
        <onset>impulsive</onset>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/d096325bfbe1bd948ea79cce">
        <time>
          <value>2020-03-04T05:06:16.890000Z</value>
        </time>
        <waveformID networkCode="" stationCode="HILE" locationCode="" channelCode="HN"/>
        <onset>impulsive</onset>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/ad59c4f0c176ce2ebcb69c2e">
        <time>
          <value>2020-03-04T05:06:14.230000Z</value>
        </time>
        <waveformID networkCode="" stationCode="HILF" locationCode="" channelCode="HZ"/>
        <onset>impulsive</onset>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/fd3e36252a452657f4701a82">
        <time>
          <value>2020-03-04T05:06:17.350000Z</value>
        </time>
        <waveformID networkCode="" stationCode="HILF" locationCode="" channelCode="HN"/>
        <onset>impulsive</onset>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <amplitude publicID="smi:local/phaselens/amplitude/2b66d337-c0a9-47c6-a822-8b4ef9965c98">
        <genericAmplitude>
          <value>2e-07</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.2</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:15.001973Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="" stationCode="HILB" locationCode="" channelCode="HN"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-31T09:31:31.417120Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/8ab7efe0-657b-4ba4-b6f5-0cd7f5a5dfd0">
        <genericAmplitude>
          <value>2e-07</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.2</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:15.001973Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="" stationCode="HILC" locationCode="" channelCode="HN"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-31T09:31:31.417120Z</creationTime>
        </creationInfo>
      </amplitude>
    </event>
  </eventParameters>
</q:quakeml>